package dev.chan.bench.programs;

import static dev.chan.bench.programs.Everyday.UNITS;
import static dev.chan.bench.programs.Everyday.program;
import static dev.chan.bench.programs.Everyday.share;
import static dev.chan.bench.programs.Everyday.sum;
import static dev.chan.bench.programs.Everyday.sumBelow;
import static dev.chan.bench.programs.Program.check;

import dev.chan.Chan;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import java.util.ArrayList;
import java.util.List;

/** Programs in the manner of {@link Everyday} with many goroutines that wake each other. Their twins are in go/crowded.go. */
final class Crowded {
    static final int BRANCHES = 10;
    static final int SIEVE_LIMIT = 4000;
    static final int PRIMES = 550;
    static final int SUBSCRIBERS = 100;
    static final int SUBSCRIBER_BUFFER = 8;
    static final int CALLERS = 100;
    static final int TASKS_PER_CALL = 4;

    private Crowded() {}

    /** Each goroutine starts ten more, and sends its parent the sum of their answers. A unit is a leaf. */
    static Program skynet(int crowd) {
        return program(UNITS * crowd, (group, ctx, units) -> {
            Chan<Long> total = Chan.buffered(1);
            skynet(total, 0, units);
            check(sumBelow(units), total.recv());
        });
    }

    private static void skynet(Chan<Long> parent, int first, int leaves) throws InterruptedException {
        if (leaves <= 1) {
            parent.send((long) first * leaves);
            return;
        }
        Chan<Long> children = Chan.buffered(BRANCHES);
        for (int i = 0, next = first; i < BRANCHES; i++) {
            int from = next;
            int share = share(leaves, i, BRANCHES);
            Go.go(() -> skynet(children, from, share));
            next += share;
        }
        long sum = 0;
        for (int i = 0; i < BRANCHES; i++) {
            sum += children.recv();
        }
        parent.send(sum);
    }

    /** Each prime adds a filter to a chain of unbuffered channels. A unit is a number that enters the chain. */
    static Program sieve(int crowd) {
        return program((SIEVE_LIMIT - 2) * crowd, (group, ctx, units) -> {
            for (int i = 0; i < crowd; i++) {
                group.go(() -> check(PRIMES, primes(group)));
            }
        });
    }

    private static int primes(WaitGroup group) throws InterruptedException {
        Chan<Integer> numbers = Chan.unbuffered();
        group.go(() -> {
            try (numbers) {
                for (int i = 2; i < SIEVE_LIMIT; i++) {
                    numbers.send(i);
                }
            }
        });
        int found = 0;
        for (Chan<Integer> last = numbers; ; found++) {
            var next = last.iterator();
            if (!next.hasNext()) {
                return found;
            }
            int prime = next.next();
            Chan<Integer> in = last;
            Chan<Integer> out = Chan.unbuffered();
            group.go(() -> {
                try (out) {
                    for (Integer value : in) {
                        if (value % prime != 0) {
                            out.send(value);
                        }
                    }
                }
            });
            last = out;
        }
    }

    /** One sender gives each value to many small buffers. A unit is a delivery. */
    static Program hub(int crowd) {
        int subscribers = SUBSCRIBERS * crowd;
        int values = UNITS / subscribers;
        return program(values * subscribers, (group, ctx, units) -> {
            List<Chan<Integer>> inboxes = new ArrayList<>();
            for (int i = 0; i < subscribers; i++) {
                Chan<Integer> inbox = Chan.buffered(SUBSCRIBER_BUFFER);
                inboxes.add(inbox);
                group.go(() -> check(sumBelow(values), sum(inbox)));
            }
            for (int i = 0; i < values; i++) {
                Integer value = i;
                for (Chan<Integer> inbox : inboxes) {
                    inbox.send(value);
                }
            }
            inboxes.forEach(Chan::close);
        });
    }

    /** Many callers each run one group of four small tasks after another, as a server's handlers do. A unit is a task. */
    static Program callers(int crowd) {
        int callers = CALLERS * crowd;
        int calls = UNITS / TASKS_PER_CALL / callers;
        return program(calls * callers * TASKS_PER_CALL, (group, ctx, units) -> {
            for (int i = 0; i < callers; i++) {
                group.go(() -> {
                    for (int call = 0; call < calls; call++) {
                        call(ctx);
                    }
                });
            }
        });
    }

    private static void call(Context ctx) throws InterruptedException {
        int[] answers = new int[TASKS_PER_CALL];
        WaitGroup.run(ctx, tasks -> {
            for (int i = 0; i < TASKS_PER_CALL; i++) {
                int task = i;
                tasks.go(() -> answers[task] = task);
            }
        });
        check(sumBelow(TASKS_PER_CALL), answers[0] + answers[1] + answers[2] + answers[3]);
    }
}
