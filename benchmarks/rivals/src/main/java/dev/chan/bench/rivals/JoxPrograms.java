package dev.chan.bench.rivals;

import static com.softwaremill.jox.Channel.newBufferedChannel;
import static com.softwaremill.jox.Channel.newRendezvousChannel;
import static com.softwaremill.jox.Select.select;
import static com.softwaremill.jox.Select.selectOrClosed;
import static com.softwaremill.jox.Select.selectWithin;

import com.softwaremill.jox.Channel;
import com.softwaremill.jox.ChannelClosed;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The everyday programs on Jox's channels. Jox is cancelled by interrupts, so only the programs that are about a select
 * with a signal have one. It has no contexts and no limited groups, so those are made of the JDK's parts.
 */
public final class JoxPrograms implements Callable<Integer> {
    private static final int UNITS = 100_000;
    private static final int BRANCHES = 10;
    private static final int STAGES = 4;
    private static final int SIEVE_LIMIT = 4000;
    private static final Duration NEVER_REACHED = Duration.ofMinutes(1);
    private static final ScheduledThreadPoolExecutor TIMER =
            new ScheduledThreadPoolExecutor(1, Thread.ofPlatform().daemon().factory());

    static {
        TIMER.setRemoveOnCancelPolicy(true);
    }

    private interface Body {
        void run(Threads group, int units) throws Exception;
    }

    private final String name;
    private final int crowd;

    public JoxPrograms(String name, int crowd) {
        this.name = name;
        this.crowd = crowd;
    }

    @Override
    public Integer call() throws InterruptedException {
        return switch (name) {
            case "skynet" -> program(UNITS * crowd, JoxPrograms::skynet);
            case "daisy" -> program(UNITS * crowd, JoxPrograms::daisy);
            case "sieve" -> program((SIEVE_LIMIT - 2) * crowd, this::sieve);
            case "fan-in" -> program(UNITS, this::fanIn);
            case "hub" -> program(UNITS - UNITS % (100 * crowd), this::hub);
            case "spawn" -> program(UNITS * crowd, JoxPrograms::spawn);
            case "callers" -> program(UNITS - UNITS % (400 * crowd), this::callers);
            case "tree" -> copies((group, units) -> check(units, leaves(units)));
            case "limited" -> copies(JoxPrograms::limited);
            case "cancel" -> copies(JoxPrograms::cancel);
            case "context" -> copies(JoxPrograms::context);
            case "select-done" -> copies(JoxPrograms::selectDone);
            case "select-timeout" -> copies(JoxPrograms::selectTimeout);
            case "stages", "pipeline" -> copies((group, units) -> stream(group, units, 0, STAGES));
            case "pool" -> program(UNITS, this::pool);
            case "ask" -> copies(JoxPrograms::ask);
            case "semaphore" -> program(UNITS, this::semaphore);
            case "buffer-1" -> copies((group, units) -> stream(group, units, 1, 0));
            case "buffer-8" -> copies((group, units) -> stream(group, units, 8, 0));
            default -> throw new IllegalArgumentException(name + " has no twin on Jox");
        };
    }

    private static int program(int units, Body body) throws InterruptedException {
        var group = new Threads();
        group.start(() -> body.run(group, units));
        group.await();
        return units;
    }

    private int copies(Body body) throws InterruptedException {
        return program(UNITS, (group, units) -> {
            for (int i = 0; i < crowd; i++) {
                int share = (units + i) / crowd;
                group.start(() -> body.run(group, share));
            }
        });
    }

    private static void skynet(Threads group, int units) throws InterruptedException {
        Channel<Long> total = newBufferedChannel(1);
        subtree(total, 0, units);
        check(sumBelow(units), total.receive());
    }

    private static void subtree(Channel<Long> parent, int first, int leaves) throws InterruptedException {
        if (leaves <= 1) {
            parent.send((long) first * leaves);
            return;
        }
        Channel<Long> children = newBufferedChannel(BRANCHES);
        for (int i = 0, next = first; i < BRANCHES; i++) {
            int from = next;
            int share = (leaves + i) / BRANCHES;
            Threads.detach(() -> subtree(children, from, share));
            next += share;
        }
        long sum = 0;
        for (int i = 0; i < BRANCHES; i++) {
            sum += children.receive();
        }
        parent.send(sum);
    }

    private static void daisy(Threads group, int units) throws InterruptedException {
        Channel<Integer> first = newRendezvousChannel();
        Channel<Integer> last = first;
        for (int i = 0; i < units; i++) {
            Channel<Integer> in = last;
            Channel<Integer> out = newRendezvousChannel();
            group.start(() -> out.send(in.receive() + 1));
            last = out;
        }
        first.send(0);
        check(units, last.receive());
    }

    private void sieve(Threads group, int units) {
        for (int i = 0; i < crowd; i++) {
            group.start(() -> {
                Channel<Integer> numbers = newRendezvousChannel();
                group.start(() -> count(numbers, 2, SIEVE_LIMIT));
                int found = 0;
                for (Channel<Integer> last = numbers; last.receiveOrClosed() instanceof Integer prime; found++) {
                    Channel<Integer> in = last;
                    Channel<Integer> out = newRendezvousChannel();
                    group.start(() -> {
                        while (in.receiveOrClosed() instanceof Integer value) {
                            if (value % prime != 0) {
                                out.send(value);
                            }
                        }
                        out.done();
                    });
                    last = out;
                }
                check(550, found);
            });
        }
    }

    private void fanIn(Threads group, int units) throws InterruptedException {
        Channel<Integer> values = newRendezvousChannel();
        long expected = 0;
        for (int i = 0; i < 100 * crowd; i++) {
            int share = (units + i) / (100 * crowd);
            expected += sumBelow(share);
            group.start(() -> {
                for (int value = 0; value < share; value++) {
                    values.send(value);
                }
            });
        }
        long sum = 0;
        for (int i = 0; i < units; i++) {
            sum += values.receive();
        }
        check(expected, sum);
    }

    private void hub(Threads group, int units) throws InterruptedException {
        int values = units / (100 * crowd);
        List<Channel<Integer>> inboxes = new ArrayList<>();
        for (int i = 0; i < 100 * crowd; i++) {
            Channel<Integer> inbox = newBufferedChannel(8);
            inboxes.add(inbox);
            group.start(() -> check(sumBelow(values), sum(inbox)));
        }
        for (int i = 0; i < values; i++) {
            Integer value = i;
            for (Channel<Integer> inbox : inboxes) {
                inbox.send(value);
            }
        }
        inboxes.forEach(Channel::done);
    }

    private static void spawn(Threads group, int units) {
        for (int i = 0; i < units; i++) {
            group.start(() -> {});
        }
    }

    private void callers(Threads group, int units) {
        for (int caller = 0; caller < 100 * crowd; caller++) {
            group.start(() -> {
                for (int call = 0; call < units / (400 * crowd); call++) {
                    int[] answers = new int[4];
                    var tasks = new Threads();
                    for (int i = 0; i < answers.length; i++) {
                        int task = i;
                        tasks.start(() -> answers[task] = task);
                    }
                    tasks.await();
                    check(sumBelow(4), answers[0] + answers[1] + answers[2] + answers[3]);
                }
            });
        }
    }

    private static int leaves(int size) throws InterruptedException {
        if (size <= 1) {
            return size;
        }
        Channel<Integer> counts = newBufferedChannel(BRANCHES);
        var children = new Threads();
        for (int i = 0; i < BRANCHES; i++) {
            int share = (size + i) / BRANCHES;
            children.start(() -> counts.send(leaves(share)));
        }
        children.await();
        counts.done();
        return (int) sum(counts);
    }

    private static void limited(Threads group, int units) throws InterruptedException {
        var sum = new AtomicLong();
        var slots = new Semaphore(8);
        var few = new Threads();
        for (int i = 0; i < units; i++) {
            int value = i;
            slots.acquire();
            few.start(() -> {
                sum.addAndGet(value);
                slots.release();
            });
        }
        few.await();
        check(sumBelow(units), sum.get());
    }

    private static void cancel(Threads group, int units) throws InterruptedException {
        Channel<Integer> silent = newRendezvousChannel();
        var stopped = new AtomicLong();
        for (int left = units; left > 0; left -= 1000) {
            Channel<Integer> done = newRendezvousChannel();
            var waiters = new Threads();
            for (int i = 0; i < Math.min(left, 1000); i++) {
                waiters.start(() -> {
                    if (selectOrClosed(silent.receiveClause(), done.receiveClause()) instanceof ChannelClosed) {
                        stopped.incrementAndGet();
                    }
                });
            }
            done.done();
            waiters.await();
        }
        check(units, stopped.get());
    }

    /** A child is a channel that its parent or a timer would close. */
    private static void context(Threads group, int units) {
        Set<Channel<Integer>> children = ConcurrentHashMap.newKeySet();
        for (int i = 0; i < units; i++) {
            Channel<Integer> child = newRendezvousChannel();
            children.add(child);
            var timeout = TIMER.schedule(child::doneOrClosed, NEVER_REACHED.toNanos(), TimeUnit.NANOSECONDS);
            timeout.cancel(false);
            children.remove(child);
            child.done();
        }
    }

    private static void selectDone(Threads group, int units) throws InterruptedException {
        Channel<Integer> values = newRendezvousChannel();
        Channel<Integer> done = newRendezvousChannel();
        group.start(() -> {
            for (int i = 0; i < units; i++) {
                if (selectOrClosed(values.sendClause(i, () -> 0), done.receiveClause()) instanceof ChannelClosed) {
                    return;
                }
            }
        });
        long sum = 0;
        for (int i = 0; i < units; i++) {
            int value = select(values.receiveClause(), done.receiveClause());
            sum += value;
        }
        check(sumBelow(units), sum);
    }

    private static void selectTimeout(Threads group, int units) throws InterruptedException, TimeoutException {
        Channel<Integer> values = newBufferedChannel(1);
        group.start(() -> count(values, 0, units));
        long sum = 0;
        for (int i = 0; i < units; i++) {
            int value = selectWithin(NEVER_REACHED, values.receiveClause());
            sum += value;
        }
        check(sumBelow(units), sum);
    }

    private static void stream(Threads group, int units, int capacity, int stages) throws InterruptedException {
        Channel<Integer> source = capacity == 0 ? newRendezvousChannel() : newBufferedChannel(capacity);
        group.start(() -> count(source, 0, units));
        Channel<Integer> last = source;
        for (int i = 0; i < stages; i++) {
            Channel<Integer> in = last;
            Channel<Integer> out = newRendezvousChannel();
            group.start(() -> {
                while (in.receiveOrClosed() instanceof Integer value) {
                    out.send(value + 1);
                }
                out.done();
            });
            last = out;
        }
        check(sumBelow(units) + (long) stages * units, sum(last));
    }

    private void pool(Threads group, int units) throws InterruptedException {
        Channel<Integer> jobs = newRendezvousChannel();
        Channel<Long> results = newRendezvousChannel();
        group.start(() -> count(jobs, 0, units));
        for (int i = 0; i < 8 * crowd; i++) {
            group.start(() -> {
                while (jobs.receiveOrClosed() instanceof Integer job) {
                    results.send(work(job));
                }
            });
        }
        int done = 0;
        for (int i = 0; i < units; i++) {
            done += results.receive() != 0 ? 1 : 0;
        }
        check(units, done);
    }

    private static void ask(Threads group, int units) throws InterruptedException {
        record Request(int question, Channel<Integer> reply) {}
        Channel<Request> requests = newRendezvousChannel();
        group.start(() -> {
            while (requests.receiveOrClosed() instanceof Request request) {
                request.reply().send(request.question() + 1);
            }
        });
        long sum = 0;
        for (int i = 0; i < units; i++) {
            Channel<Integer> reply = newBufferedChannel(1);
            requests.send(new Request(i, reply));
            sum += reply.receive();
        }
        requests.done();
        check(sumBelow(units) + units, sum);
    }

    private void semaphore(Threads group, int units) throws InterruptedException {
        Channel<Boolean> permit = newBufferedChannel(1);
        int[] guarded = {0};
        var contenders = new Threads();
        for (int i = 0; i < 50 * crowd; i++) {
            int share = (units + i) / (50 * crowd);
            contenders.start(() -> {
                for (int turn = 0; turn < share; turn++) {
                    permit.send(true);
                    guarded[0]++;
                    permit.receive();
                }
            });
        }
        contenders.await();
        check(units, guarded[0]);
    }

    private static void count(Channel<Integer> out, int from, int limit) throws InterruptedException {
        for (int i = from; i < limit; i++) {
            out.send(i);
        }
        out.done();
    }

    private static long sum(Channel<Integer> in) throws InterruptedException {
        long sum = 0;
        while (in.receiveOrClosed() instanceof Integer value) {
            sum += value;
        }
        return sum;
    }

    private static long sumBelow(int limit) {
        return (long) limit * (limit - 1) / 2;
    }

    private static long work(int job) {
        long x = job + 1L;
        for (int i = 0; i < 1000; i++) {
            x ^= x << 13;
            x ^= x >>> 7;
            x ^= x << 17;
        }
        return x;
    }

    private static void check(long expected, long actual) {
        if (expected != actual) {
            throw new IllegalStateException("the program's result should be " + expected + ", but is " + actual);
        }
    }
}
