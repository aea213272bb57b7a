package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.drainToFailure;
import static dev.chan.pipe.Fixtures.holding;
import static dev.chan.pipe.Fixtures.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** No failure is dropped or kept from the consumer, and no echo of a stop is taken for one. */
@Timeout(60)
class StageFailureTest {
    /** What reaches the uncaught handler under each schedule must be exactly this. */
    private static void assertUncaught(List<Throwable> expected, Task body) throws InterruptedException {
        Simulation.explore(60, () -> {
            List<Throwable> heard = new CopyOnWriteArrayList<>();
            Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> heard.add(e));
            var decoration = Go.decorate(task -> () -> {
                Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> heard.add(e));
                task.run();
            });
            try (decoration) {
                body.run();
            }
            assertEquals(expected, heard);
        });
    }

    @ParameterizedTest
    @EnumSource
    void leavingEarlyReportsNothing(ExploredStagesTest.Kind kind) throws Exception {
        assertUncaught(List.of(), () -> {
            try (var pipe = new Pipeline()) {
                kind.start(pipe, pipe.from(upTo(9))).recv();
            }
        });
    }

    @ParameterizedTest
    @EnumSource
    void aFailureThatTheConsumerNeverReachedIsReportedOnce(ExploredStagesTest.Kind kind) throws Exception {
        var cause = new IOException();
        assertUncaught(List.of(cause), () -> {
            try (var pipe = new Pipeline()) {
                kind.start(pipe, pipe.<Integer>produce(out -> {
                    out.send(1);
                    throw cause;
                }));
                Simulation.settle();
            }
        });
    }

    @Test
    void aFailureInCleanUpIsReported() throws Exception {
        var cause = new IOException();
        assertUncaught(List.of(cause), () -> {
            try (var pipe = new Pipeline()) {
                pipe.<Integer>produce(out -> {
                            try {
                                out.send(1);
                                out.send(2);
                            } catch (InterruptedException | ChanClosedException stopped) {
                                throw cause;
                            }
                        })
                        .recv();
            }
        });
    }

    @Test
    void aFailureThatWaitedBehindAnotherIsReported() throws Exception {
        var first = new IOException("first");
        var second = new IOException("second");
        assertUncaught(List.of(second), () -> {
            try (var pipe = new Pipeline()) {
                var out = pipe.map(holding(2), 2, v -> {
                    Time.sleep(Duration.ofSeconds(2 - v));
                    throw v == 0 ? first : second;
                });
                assertSame(first, drainToFailure(out, new ArrayList<>()));
            }
        });
    }

    @Test
    void aSourceThatIgnoresInterruptsDoesNotHideAFailure() {
        var read = new Semaphore(0);
        var told = assertThrows(ChanClosedException.class, () -> {
            try (var pipe = new Pipeline()) {
                RecvChan<String> lines = pipe.produce(out -> {
                    try {
                        out.send("oops");
                    } finally {
                        read.acquireUninterruptibly();
                    }
                });
                pipe.map(lines, 2, Integer::parseInt).recv();
            }
        });
        read.release();
        assertInstanceOf(NumberFormatException.class, told.getCause());
    }

    @Test
    void waitingForADeadlineIsNoDeadlock() throws Exception {
        Go.run(() -> {
            try (var ctx = Context.background().withTimeout(Duration.ofMillis(1200));
                    var pipe = new Pipeline(ctx)) {
                var out = pipe.map(Chan.<Integer>unbuffered(), 2, v -> v);
                assertInstanceOf(TimeoutException.class, drainToFailure(out, new ArrayList<>()));
            }
        });
    }
}
