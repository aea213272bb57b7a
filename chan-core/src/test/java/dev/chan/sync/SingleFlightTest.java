package dev.chan.sync;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.TaskFailedException;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import dev.chan.testing.Await;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class SingleFlightTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    private static Callable<Integer> slowly(AtomicInteger loads) {
        return () -> {
            int number = loads.incrementAndGet();
            Time.sleep(SECOND);
            return number;
        };
    }

    @Test
    void concurrentCallsShareOneLoadAndNothingIsCached() throws Exception {
        Simulation.explore(50, () -> {
            var flights = new SingleFlight<String, Integer>();
            var loads = new AtomicInteger();
            WaitGroup.run(Context.background(), group -> {
                for (int i = 0; i < 3; i++) {
                    group.go(() -> assertEquals(1, flights.call("key", slowly(loads))));
                }
                assertNull(flights.call("other", () -> null));
            });
            assertEquals(2, flights.call("key", slowly(loads)));
        });
    }

    @Test
    void aFailureReachesEachCallerAsTheCause() throws Exception {
        Simulation.explore(30, () -> {
            var flights = new SingleFlight<String, Integer>();
            var cause = new IOException();
            Callable<Integer> failing = () -> {
                Time.sleep(SECOND);
                throw cause;
            };
            WaitGroup.run(Context.background(), group -> {
                for (int i = 0; i < 2; i++) {
                    group.go(() -> assertSame(
                            cause,
                            assertThrows(TaskFailedException.class, () -> flights.call("key", failing))
                                    .getCause()));
                }
            });
        });
    }

    @Test
    void aCallerThatLeavesAtAnyMomentHarmsNoOther() throws Exception {
        Simulation.explore(200, () -> {
            var flights = new SingleFlight<String, Integer>();
            var loads = new AtomicInteger();
            Thread leaver = Go.go(() -> flights.call("key", slowly(loads)));
            Go.go(leaver::interrupt);
            int number = flights.call("key", slowly(loads));
            assertTrue(number == 1 || number == 2, "load " + number);
        });
    }

    @Test
    void whenAllHaveLeftTheLoadIsInterruptedAndANewcomerDoesNotWaitForIt() throws Exception {
        Simulation.explore(50, () -> {
            var flights = new SingleFlight<String, Integer>();
            var cleanUp = new IOException("in clean-up");
            Chan<Void> mayEnd = Chan.unbuffered();
            Chan<Throwable> uncaught = Chan.buffered(1);
            Thread caller = Go.go(() -> flights.call("key", () -> {
                Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> uncaught.trySend(e));
                assertThrows(InterruptedException.class, Chan.never()::recv);
                mayEnd.recvOrNull();
                throw cleanUp;
            }));
            Simulation.settle();
            caller.interrupt();
            Simulation.settle();
            assertEquals(7, flights.call("key", () -> 7));
            mayEnd.close();
            assertSame(cleanUp, uncaught.recv());
        });
    }

    @Test
    void theLoadOutlivesTheRunOfTheCallerThatStartedIt() throws Exception {
        var flights = new SingleFlight<String, Integer>();
        Chan<Thread> loading = Chan.buffered(1);
        Chan<Integer> answer = Chan.buffered(1);
        Chan<Integer> got = Chan.buffered(1);
        Chan<Void> joined = Go.fedFromOutside(Chan.unbuffered());
        Thread run = Go.go(() -> Go.run(() -> {
            Go.go(() -> flights.call("key", () -> {
                loading.send(Thread.currentThread());
                return answer.recv();
            }));
            joined.recvOrNull();
        }));
        loading.recv();
        Thread second = Go.go(() -> got.send(flights.call("key", () -> -1)));
        Await.until("the second caller waits", () -> second.getState() == Thread.State.WAITING);
        joined.close();
        run.join();
        answer.send(42);
        assertEquals(42, got.recv());
    }

    @Test
    void aLoadThatCallsForItsOwnKeyIsRefused() throws Exception {
        Simulation.explore(20, () -> {
            var flights = new SingleFlight<String, Integer>();
            var failed = assertThrows(
                    TaskFailedException.class, () -> flights.call("key", () -> flights.call("key", () -> 1)));
            assertInstanceOf(IllegalStateException.class, failed.getCause());
        });
    }
}
