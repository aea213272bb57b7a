package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Time;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Tasks that a group stops although nothing has gone wrong. */
@Timeout(120)
class BackgroundAndFirstTest {
    private static final int SCHEDULES = 30;
    private static final Duration SECOND = Duration.ofSeconds(1);

    private final IOException root = new IOException("root");

    private static Task notingItsStop(AtomicReference<Instant> stoppedAt) {
        return () -> {
            try {
                blockForEver();
            } finally {
                stoppedAt.set(Time.now());
            }
        };
    }

    @Test
    void backgroundTaskTakesNoSlotAndLastsAsLongAsTheBodyAndTheOtherTasks() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Instant start = Time.now();
            var stoppedAt = new AtomicReference<Instant>();
            WaitGroup.run(Context.background(), 1, group -> {
                group.background(notingItsStop(stoppedAt));
                group.go(() -> Time.sleep(SECOND));
                group.await();
                assertTrue(group.done().isClosed());
                group.go(() -> Time.sleep(SECOND));
            });
            assertEquals(start.plusSeconds(2), stoppedAt.get());
        });
    }

    @Test
    void failureOfABackgroundTaskFailsTheGroupEvenAsItIsStopped() throws Exception {
        for (boolean inCleanUp : List.of(false, true)) {
            Simulation.explore(SCHEDULES, () -> {
                var failure = assertThrows(
                        TaskFailedException.class,
                        () -> WaitGroup.run(Context.background(), group -> {
                            group.background(() -> {
                                if (inCleanUp) {
                                    assertThrows(InterruptedException.class, Probes::blockForEver);
                                }
                                throw root;
                            });
                            if (!inCleanUp) {
                                blockForEver();
                            }
                        }));
                assertSame(root, failure.getCause());
            });
        }
    }

    @Test
    void whatABackgroundTaskAddsAsTheGroupEndsIsDoneOrRefused() throws Exception {
        Simulation.explore(200, () -> {
            var unfinished = new AtomicInteger();
            WaitGroup.run(
                    Context.background(),
                    group -> group.background(() -> {
                        group.go(() -> {
                            Time.sleep(SECOND);
                            unfinished.decrementAndGet();
                        });
                        unfinished.incrementAndGet();
                    }));
            assertEquals(0, unfinished.get());
        });
    }

    @Test
    void groupMadeWithNewStopsItsBackgroundTasksInEachAwaitAndInClose() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Instant start = Time.now();
            var stoppedAt = new AtomicReference<Instant>();
            try (var group = new WaitGroup()) {
                for (int round = 1; round <= 2; round++) {
                    group.background(notingItsStop(stoppedAt));
                    group.go(() -> Time.sleep(SECOND));
                    assertFalse(group.await(SECOND.dividedBy(2)));
                    group.await();
                    assertEquals(start.plusSeconds(round), stoppedAt.get());
                }
                group.background(notingItsStop(stoppedAt));
                Time.sleep(SECOND);
            }
            assertEquals(start.plusSeconds(3), stoppedAt.get());
        });
    }

    private static Callable<String> failingAfter(int seconds, Exception thrown) {
        return () -> {
            Time.sleep(SECOND.multipliedBy(seconds));
            throw thrown;
        };
    }

    @Test
    void firstSuccessIsReturnedWhateverTheLosersThrow() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var stoppedAt = new AtomicReference<Instant>();
            Callable<String> winner = () -> {
                Time.sleep(SECOND);
                return "won";
            };
            Callable<String> failsInCleanUp = () -> {
                assertThrows(InterruptedException.class, notingItsStop(stoppedAt)::run);
                throw new IOException("flush");
            };
            assertEquals(
                    "won",
                    WaitGroup.first(Context.background(), List.of(failingAfter(0, root), winner, failsInCleanUp)));
            assertEquals(Time.now(), stoppedAt.get());
            assertFalse(Thread.interrupted());
            assertNull(WaitGroup.first(Context.background(), List.<Callable<String>>of(() -> null)));
        });
    }

    @Test
    void firstThrowsEveryFailureIfAllFail() throws Exception {
        var second = new IllegalStateException("second");
        Simulation.explore(SCHEDULES, () -> {
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> WaitGroup.first(
                            Context.background(), List.of(failingAfter(2, second), failingAfter(1, root))));
            assertSame(root, failure.getCause());
            assertEquals(List.of(second), List.of(failure.getSuppressed()));
        });
    }

    @Test
    void firstIsCancelledIfItsParentEndsFirst() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Callable<String> cutShort = () -> {
                assertThrows(InterruptedException.class, Probes::blockForEver);
                return "half";
            };
            var stopped = assertThrows(
                    CancellationException.class,
                    () -> WaitGroup.first(
                            Context.background().withTimeout(SECOND), List.of(failingAfter(0, root), cutShort)));
            assertInstanceOf(TimeoutException.class, stopped.getCause());
            assertEquals(List.of(root), List.of(stopped.getSuppressed()));
        });
    }

    @Test
    void errorOfALoserGoesToTheUncaughtHandler() throws Exception {
        var error = new StackOverflowError();
        try (var uncaught = new Probes.Uncaught()) {
            Callable<Integer> loser = () -> {
                throw error;
            };
            assertEquals(1, WaitGroup.first(Context.background(), List.of(loser, () -> 1)));
            assertSame(error, uncaught.thrown.recv());
        }
    }

    @Test
    void firstRefusesAnEmptyList() {
        assertThrows(IllegalArgumentException.class, () -> WaitGroup.first(Context.background(), List.of()));
    }
}
