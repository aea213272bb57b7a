package dev.chan.bench.programs;

import static dev.chan.bench.programs.Crowded.BRANCHES;
import static dev.chan.bench.programs.Crowded.TASKS_PER_CALL;
import static dev.chan.bench.programs.Everyday.UNITS;
import static dev.chan.bench.programs.Everyday.share;
import static dev.chan.bench.programs.Everyday.sumBelow;
import static dev.chan.bench.programs.Program.check;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.function.IntFunction;

/**
 * The everyday programs that need no select, on bare virtual threads and any {@link Conduit}. On the {@link
 * PlainChannel} they are a floor: nothing can be cancelled, no failure is handled, and a stream ends with a marker.
 */
final class Bare {
    private static final Integer END = -1;

    private interface Work {
        void run() throws InterruptedException;
    }

    private interface Part {
        void run(int part, int units) throws InterruptedException;
    }

    private final IntFunction<Conduit> conduits;
    private final int crowd;

    private Bare(String library, int crowd) {
        this.conduits = Conduit.of(library);
        this.crowd = crowd;
    }

    static Program named(String name, int crowd, String library) {
        var bare = new Bare(library, crowd);
        return switch (name) {
            case "spawn" -> program(UNITS * crowd, () -> split(UNITS * crowd, 0, (part, units) -> {}));
            case "daisy" -> program(UNITS * crowd, bare::daisy);
            case "skynet" -> program(UNITS * crowd, bare::skynet);
            case "sieve" -> program((Crowded.SIEVE_LIMIT - 2) * crowd, bare::sieve);
            case "hub" -> program(UNITS - UNITS % (Crowded.SUBSCRIBERS * crowd), bare::hub);
            case "callers" -> program(UNITS - UNITS % (Crowded.CALLERS * TASKS_PER_CALL * crowd), bare::callers);
            case "fan-in" -> program(UNITS, bare::fanIn);
            case "pool" -> program(UNITS, bare::pool);
            case "semaphore" -> program(UNITS, bare::semaphore);
            case "stages" -> bare.copies((part, units) -> bare.stream(0, Everyday.STAGES, units));
            case "buffer-1" -> bare.copies((part, units) -> bare.stream(1, 0, units));
            case "buffer-8" -> bare.copies((part, units) -> bare.stream(8, 0, units));
            case "ask" -> bare.copies((part, units) -> bare.ask(units));
            case "tree" -> bare.copies((part, units) -> check(units, bare.leaves(units)));
            default -> throw new IllegalArgumentException(name + " has no twin on " + library);
        };
    }

    private void daisy() throws InterruptedException {
        Conduit first = conduits.apply(0);
        Conduit last = first;
        for (int i = 0; i < UNITS * crowd; i++) {
            Conduit in = last;
            Conduit out = conduits.apply(0);
            go(() -> out.send((int) in.recv() + 1));
            last = out;
        }
        first.send(0);
        check((long) UNITS * crowd, (int) last.recv());
    }

    private void skynet() throws InterruptedException {
        Conduit total = conduits.apply(1);
        skynet(total, 0, UNITS * crowd);
        check(sumBelow(UNITS * crowd), (long) total.recv());
    }

    private void skynet(Conduit parent, int first, int leaves) throws InterruptedException {
        if (leaves <= 1) {
            parent.send((long) first * leaves);
            return;
        }
        Conduit children = conduits.apply(BRANCHES);
        for (int i = 0, next = first; i < BRANCHES; i++) {
            int from = next;
            int share = share(leaves, i, BRANCHES);
            go(() -> skynet(children, from, share));
            next += share;
        }
        long sum = 0;
        for (int i = 0; i < BRANCHES; i++) {
            sum += (long) children.recv();
        }
        parent.send(sum);
    }

    private void sieve() throws InterruptedException {
        split(crowd, 0, (part, units) -> {
            Conduit numbers = conduits.apply(0);
            go(() -> count(numbers, 2, Crowded.SIEVE_LIMIT));
            int found = 0;
            Conduit last = numbers;
            for (int next; (next = (int) last.recv()) != END; found++) {
                int prime = next;
                Conduit in = last;
                Conduit out = conduits.apply(0);
                go(() -> {
                    for (Object value = in.recv(); !value.equals(END); value = in.recv()) {
                        if ((int) value % prime != 0) {
                            out.send(value);
                        }
                    }
                    out.send(END);
                });
                last = out;
            }
            check(Crowded.PRIMES, found);
        });
    }

    private void hub() throws InterruptedException {
        List<Conduit> inboxes = new ArrayList<>();
        while (inboxes.size() < Crowded.SUBSCRIBERS * crowd) {
            inboxes.add(conduits.apply(Crowded.SUBSCRIBER_BUFFER));
        }
        int values = UNITS / inboxes.size();
        go(() -> {
            for (int i = 0; i <= values; i++) {
                Integer value = i < values ? i : END;
                for (Conduit inbox : inboxes) {
                    inbox.send(value);
                }
            }
        });
        split(inboxes.size(), 0, (part, units) -> check(sumBelow(values), sum(inboxes.get(part))));
    }

    private void callers() throws InterruptedException {
        int callers = Crowded.CALLERS * crowd;
        split(callers, 0, (caller, unused) -> {
            for (int call = 0; call < UNITS / TASKS_PER_CALL / callers; call++) {
                int[] answers = new int[TASKS_PER_CALL];
                split(TASKS_PER_CALL, 0, (task, none) -> answers[task] = task);
                check(sumBelow(TASKS_PER_CALL), answers[0] + answers[1] + answers[2] + answers[3]);
            }
        });
    }

    private void fanIn() throws InterruptedException {
        Conduit values = conduits.apply(0);
        long expected = 0;
        for (int i = 0; i < Everyday.SENDERS * crowd; i++) {
            int share = share(UNITS, i, Everyday.SENDERS * crowd);
            expected += sumBelow(share);
            go(() -> {
                for (int value = 0; value < share; value++) {
                    values.send(value);
                }
            });
        }
        long sum = 0;
        for (int i = 0; i < UNITS; i++) {
            sum += (int) values.recv();
        }
        check(expected, sum);
    }

    private void pool() throws InterruptedException {
        Conduit jobs = conduits.apply(0);
        Conduit results = conduits.apply(0);
        go(() -> count(jobs, 0, UNITS));
        for (int i = 0; i < Everyday.WORKERS * crowd; i++) {
            go(() -> {
                for (int job; (job = (int) jobs.recv()) != END; ) {
                    results.send(Everyday.work(job));
                }
            });
        }
        int done = 0;
        for (int i = 0; i < UNITS; i++) {
            done += (long) results.recv() != 0 ? 1 : 0;
        }
        for (int i = 1; i < Everyday.WORKERS * crowd; i++) {
            jobs.send(END);
        }
        check(UNITS, done);
    }

    private void semaphore() throws InterruptedException {
        Conduit permit = conduits.apply(1);
        int[] guarded = {0};
        split(Everyday.CONTENDERS * crowd, UNITS, (part, turns) -> {
            for (int turn = 0; turn < turns; turn++) {
                permit.send(true);
                guarded[0]++;
                permit.recv();
            }
        });
        check(UNITS, guarded[0]);
    }

    private void stream(int capacity, int stages, int units) throws InterruptedException {
        Conduit source = conduits.apply(capacity);
        go(() -> count(source, 0, units));
        Conduit last = source;
        for (int i = 0; i < stages; i++) {
            Conduit in = last;
            Conduit out = conduits.apply(capacity);
            go(() -> {
                for (int value; (value = (int) in.recv()) != END; ) {
                    out.send(value + 1);
                }
                out.send(END);
            });
            last = out;
        }
        check(sumBelow(units) + (long) stages * units, sum(last));
    }

    private void ask(int units) throws InterruptedException {
        record Question(int number, Conduit reply) {}
        Conduit requests = conduits.apply(0);
        go(() -> {
            while (requests.recv() instanceof Question(int number, Conduit reply)) {
                reply.send(number + 1);
            }
        });
        long sum = 0;
        for (int i = 0; i < units; i++) {
            Conduit reply = conduits.apply(1);
            requests.send(new Question(i, reply));
            sum += (int) reply.recv();
        }
        requests.send(END);
        check(sumBelow(units) + units, sum);
    }

    private int leaves(int size) throws InterruptedException {
        if (size <= 1) {
            return size;
        }
        Conduit counts = conduits.apply(BRANCHES);
        split(BRANCHES, size, (part, share) -> counts.send(leaves(share)));
        int sum = 0;
        for (int i = 0; i < BRANCHES; i++) {
            sum += (int) counts.recv();
        }
        return sum;
    }

    private static void count(Conduit out, int from, int limit) throws InterruptedException {
        for (int i = from; i < limit; i++) {
            out.send(i);
        }
        out.send(END);
    }

    private static long sum(Conduit in) throws InterruptedException {
        long sum = 0;
        for (int value; (value = (int) in.recv()) != END; ) {
            sum += value;
        }
        return sum;
    }

    private Program copies(Part copy) {
        return program(UNITS, () -> split(crowd, UNITS, copy));
    }

    /** A run's main is a virtual thread too, and those start others more cheaply than a platform thread does. */
    private static Program program(int units, Work main) {
        return () -> {
            var task = new FutureTask<>(() -> {
                main.run();
                return units;
            });
            Thread.startVirtualThread(task);
            return task.get();
        };
    }

    /** Divides the units among that many threads, and waits for them. */
    private static void split(int parts, int units, Part work) throws InterruptedException {
        var ended = new CountDownLatch(parts);
        for (int i = 0; i < parts; i++) {
            int part = i;
            go(() -> {
                work.run(part, share(units, part, parts));
                ended.countDown();
            });
        }
        ended.await();
    }

    /** A failure goes to the uncaught exception handler, with which {@link Measure} ends the process. */
    private static void go(Work work) {
        Thread.startVirtualThread(() -> {
            try {
                work.run();
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        });
    }
}
