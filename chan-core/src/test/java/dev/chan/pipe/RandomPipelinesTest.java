package dev.chan.pipe;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.pipe.RandomPipeline.Planted;
import dev.chan.pipe.RandomPipeline.Token;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.Registration;
import dev.chan.test.Simulation;
import dev.chan.testing.Effort;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Draws pipelines, failures and ways of ending from a seed, and checks: order, each value delivered or discarded once, each
 * failure told once, no clean end that was cut short, and no goroutine left. {@code -Dchan.seed=N} starts at that seed.
 */
@Timeout(1200)
class RandomPipelinesTest {
    private static final long FIRST_SEED = Long.getLong("chan.seed", 0);
    private static final int PROGRAMS = Effort.of(1_500, 60_000);

    private enum Ending {
        READ_ALL,
        LEAVE_EARLY,
        CANCEL,
        CLOSE_FROM_ELSEWHERE
    }

    @Test
    void inSimulations() throws Exception {
        for (long seed = FIRST_SEED; seed < FIRST_SEED + PROGRAMS; seed++) {
            Simulation.run(seed, new Trial(seed)::run);
        }
    }

    @Test
    void underExploredSchedules() throws Exception {
        for (long seed = FIRST_SEED; seed < FIRST_SEED + PROGRAMS / 30; seed++) {
            long program = seed;
            Simulation.explore(15, () -> new Trial(program).run());
        }
    }

    @Test
    void onRealThreads() throws Exception {
        for (long seed = FIRST_SEED; seed < FIRST_SEED + PROGRAMS; seed++) {
            Go.runWithoutLeaks(new Trial(seed)::run);
        }
    }

    private static final class Trial {
        private final long seed;
        private final Random random;
        private final Ending ending;
        private final boolean handler;
        private final Queue<Throwable> uncaught = new ConcurrentLinkedQueue<>();
        private final List<Token> delivered = new ArrayList<>();
        private RandomPipeline program;
        private Throwable received;
        private boolean cleanEnd;

        Trial(long seed) {
            this.seed = seed;
            // The first draws from neighbouring seeds would be alike.
            random = new Random(seed * 0x9E3779B97F4A7C15L);
            ending = List.of(Ending.values()).get(random.nextInt(Ending.values().length));
            handler = random.nextInt(4) > 0;
        }

        void run() throws InterruptedException {
            Registration listening = Go.decorate(task -> () -> {
                listen();
                task.run();
            });
            try (listening) {
                listen();
                runPipeline();
                check();
            } catch (AssertionError wrong) {
                throw new AssertionError("seed " + seed + ", " + ending + ", " + program.plan, wrong);
            }
        }

        private void listen() {
            Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> uncaught.add(e));
        }

        @SuppressWarnings("try") // One ending closes it early, from another goroutine.
        private void runPipeline() throws InterruptedException {
            Chan<Void> stopperDone = Chan.unbuffered();
            try (Context ctx = Context.background();
                    var pipe = new Pipeline(ctx)) {
                if (handler) {
                    pipe.onDiscard(Trial::discarded);
                }
                program = new RandomPipeline(pipe, random);
                RecvChan<Token> out = program.build();
                int ticks = random.nextInt(4);
                Go.go(() -> {
                    try (stopperDone) {
                        Time.sleep(RandomPipeline.TICK.multipliedBy(ticks));
                        if (ending == Ending.CANCEL) {
                            ctx.cancel();
                        } else if (ending == Ending.CLOSE_FROM_ELSEWHERE) {
                            pipe.close();
                        }
                    }
                });
                consume(out, ending == Ending.LEAVE_EARLY ? random.nextInt(6) : Integer.MAX_VALUE);
                stopperDone.recvOrNull();
            }
        }

        private static void discarded(Object value) {
            if (value instanceof List<?> batch) {
                batch.forEach(Trial::discarded);
            } else {
                ((Token) value).fates.add("discarded");
            }
        }

        private void consume(RecvChan<Token> out, int wanted) throws InterruptedException {
            boolean slow = random.nextBoolean();
            try {
                while (delivered.size() < wanted) {
                    Token token = out.recvOrNull();
                    if (token == null) {
                        cleanEnd = true;
                        return;
                    }
                    token.fates.add("delivered");
                    delivered.add(token);
                    if (slow) {
                        Time.sleep(RandomPipeline.TICK);
                    }
                }
            } catch (ChanClosedException failed) {
                received = failed.getCause();
            }
        }

        private void check() {
            program.noteWhatIsLeft();
            boolean whole = cleanEnd && program.runsToTheEnd;
            for (Token token : program.tokens) {
                int least = whole && token.leastFates > 0 ? token.mostFates : handler ? token.leastFates : 0;
                int fates = token.fates.size();
                assertTrue(least <= fates && fates <= token.mostFates, "value " + token.number + ": " + token.fates);
                assertFalse(whole && (token.fates.contains("discarded") || token.fates.contains("left")), "cut short");
            }
            if (program.ordered) {
                List<Integer> numbers =
                        delivered.stream().map(token -> token.number).toList();
                assertEquals(numbers.stream().sorted().toList(), numbers);
            }
            assertFalse(whole && !program.thrown.isEmpty(), "a clean end after a failure");
            for (Planted failure : program.thrown) {
                int reports = Collections.frequency(uncaught, failure);
                if (!failure.equals(received)) {
                    assertEquals(1, reports, "reports of a failure that was not received");
                } else if (ending != Ending.CLOSE_FROM_ELSEWHERE) { // That may report it before it is received.
                    assertEquals(0, reports, "reports of a failure that was received");
                }
            }
            assertTrue(program.thrown.containsAll(uncaught), "reported: " + uncaught);
            boolean stopped = ending == Ending.CANCEL || ending == Ending.CLOSE_FROM_ELSEWHERE;
            assertTrue(
                    received == null
                            || received instanceof Planted
                            || (stopped && received instanceof CancellationException),
                    "received: " + received);
        }
    }
}
