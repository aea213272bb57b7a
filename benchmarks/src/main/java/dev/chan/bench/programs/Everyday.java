package dev.chan.bench.programs;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.select;
import static dev.chan.bench.programs.Program.check;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import java.time.Duration;

/**
 * Programs as people write them: inside {@code Go.run}, with a wait group and a cancellable context, and a new select
 * each time round. Their twins are in go/everyday.go. They use only what release 0.1.0 has, so that it can be a rival.
 *
 * <p>A crowd multiplies the goroutines. Where their number is part of the shape, as with one sender and one receiver,
 * that many copies run side by side, and share the units and the context.
 */
final class Everyday {
    static final int UNITS = 100_000;
    static final int STAGES = 4;
    static final Duration NEVER_REACHED = Duration.ofMinutes(1);

    static final int WORKERS = 8;
    static final int SENDERS = 100;
    static final int CONTENDERS = 50;

    // Six dependent instructions a round: about 2 µs a job at 3 GHz.
    private static final int JOB_ROUNDS = 1000;

    interface Body {
        void run(WaitGroup group, Context ctx, int units) throws InterruptedException;
    }

    private Everyday() {}

    /** A program whose main goroutine runs the body. */
    static Program program(int units, Body body) {
        return () -> {
            Go.run(() -> {
                try (var ctx = Context.background().withCancel();
                        var group = new WaitGroup()) {
                    body.run(group, ctx, units);
                    group.await();
                }
            });
            return units;
        };
    }

    static Program copies(int copies, Body body) {
        return program(UNITS, (group, ctx, units) -> {
            for (int i = 1; i < copies; i++) {
                int share = share(units, i, copies);
                group.go(() -> body.run(group, ctx, share));
            }
            body.run(group, ctx, share(units, 0, copies));
        });
    }

    static Program spawn(int crowd) {
        return program(UNITS * crowd, (group, ctx, units) -> {
            for (int i = 0; i < units; i++) {
                group.go(() -> {});
            }
        });
    }

    static Program daisy(int crowd) {
        return program(UNITS * crowd, (group, ctx, units) -> {
            Chan<Integer> first = Chan.unbuffered();
            Chan<Integer> last = first;
            for (int i = 0; i < units; i++) {
                Chan<Integer> in = last;
                Chan<Integer> out = Chan.unbuffered();
                group.go(() -> out.send(in.recv() + 1));
                last = out;
            }
            first.send(0);
            check(units, last.recv());
        });
    }

    static Program context(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            for (int i = 0; i < units; i++) {
                ctx.withTimeout(NEVER_REACHED).close();
            }
        });
    }

    static Program selectDone(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Integer> values = Chan.unbuffered();
            group.go(() -> {
                for (int i = 0; i < units; i++) {
                    if (!select(values.onSend(i, () -> true), ctx.onDone(() -> false))) {
                        return;
                    }
                }
            });
            long sum = 0;
            for (int i = 0; i < units; i++) {
                int value = select(values.onRecv(received -> received), ctx.onDone(() -> -1));
                sum += value;
            }
            check(sumBelow(units), sum);
        });
    }

    static Program selectTimeout(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Integer> values = Chan.buffered(1);
            group.go(() -> count(values, units));
            long sum = 0;
            for (int i = 0; i < units; i++) {
                int value = select(values.onRecv(received -> received), onTimeout(NEVER_REACHED, () -> -1));
                sum += value;
            }
            check(sumBelow(units), sum);
        });
    }

    static Program stages(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Integer> source = Chan.unbuffered();
            group.go(() -> count(source, units));
            Chan<Integer> last = source;
            for (int i = 0; i < STAGES; i++) {
                Chan<Integer> in = last;
                Chan<Integer> out = Chan.unbuffered();
                group.go(() -> {
                    try (out) {
                        for (int value : in) {
                            if (!select(out.onSend(value + 1, () -> true), ctx.onDone(() -> false))) {
                                return;
                            }
                        }
                    }
                });
                last = out;
            }
            check(sumBelow(units) + (long) STAGES * units, sum(last));
        });
    }

    static Program pool(int crowd) {
        return program(UNITS, (group, ctx, units) -> {
            Chan<Integer> jobs = Chan.unbuffered();
            Chan<Long> results = Chan.unbuffered();
            group.go(() -> count(jobs, units));
            for (int i = 0; i < WORKERS * crowd; i++) {
                group.go(() -> {
                    for (int job : jobs) {
                        results.send(work(job));
                    }
                });
            }
            int done = 0;
            for (int i = 0; i < units; i++) {
                done += results.recv() != 0 ? 1 : 0;
            }
            check(units, done);
        });
    }

    static Program fanIn(int crowd) {
        return program(UNITS, (group, ctx, units) -> {
            Chan<Integer> values = Chan.unbuffered();
            long expected = 0;
            for (int i = 0; i < SENDERS * crowd; i++) {
                int share = share(units, i, SENDERS * crowd);
                expected += sumBelow(share);
                group.go(() -> {
                    for (int value = 0; value < share; value++) {
                        values.send(value);
                    }
                });
            }
            long sum = 0;
            for (int i = 0; i < units; i++) {
                sum += values.recv();
            }
            check(expected, sum);
        });
    }

    static Program semaphore(int crowd) {
        return program(UNITS, (group, ctx, units) -> {
            Chan<Boolean> permit = Chan.buffered(1);
            int[] guarded = {0};
            for (int i = 0; i < CONTENDERS * crowd; i++) {
                int share = share(units, i, CONTENDERS * crowd);
                group.go(() -> {
                    for (int turn = 0; turn < share; turn++) {
                        permit.send(true);
                        guarded[0]++;
                        permit.recv();
                    }
                });
            }
            group.await();
            check(units, guarded[0]);
        });
    }

    static Program buffer(int capacity, int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Integer> values = Chan.buffered(capacity);
            group.go(() -> count(values, units));
            check(sumBelow(units), sum(values));
        });
    }

    /** Sends 0, 1, 2 and so on, and closes. */
    static void count(Chan<Integer> out, int units) throws InterruptedException {
        try (out) {
            for (int i = 0; i < units; i++) {
                out.send(i);
            }
        }
    }

    static long sum(RecvChan<Integer> in) {
        long sum = 0;
        for (int value : in) {
            sum += value;
        }
        return sum;
    }

    static long sumBelow(int limit) {
        return (long) limit * (limit - 1) / 2;
    }

    static int share(int units, int part, int parts) {
        return (units + part) / parts;
    }

    /** A xorshift generator, which no compiler can shorten, and which never reaches zero. */
    static long work(int job) {
        long x = job + 1L;
        for (int i = 0; i < JOB_ROUNDS; i++) {
            x ^= x << 13;
            x ^= x >>> 7;
            x ^= x << 17;
        }
        return x;
    }
}
