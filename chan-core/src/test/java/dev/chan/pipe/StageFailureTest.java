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
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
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
    void aFailureThatOneConsumerHasReceivedIsNotReportedForTheOtherBranches() throws Exception {
        var cause = new IOException();
        assertUncaught(List.of(), () -> {
            try (var pipe = new Pipeline().buffered(1)) {
                RecvChan<Integer> source = pipe.produce(out -> {
                    throw cause;
                });
                pipe.filter(source, v -> true);
                var copies = pipe.broadcast(source, 2);
                pipe.map(copies.get(0), 2, v -> v);
                assertSame(cause, drainToFailure(copies.get(1), new ArrayList<>()));
                Simulation.settle();
            }
        });
    }

    @Test
    void norIsOneThatTheConsumerGotFromAChannelThatAStageReadsToo() throws Exception {
        var cause = new IOException();
        assertUncaught(List.of(), () -> {
            try (var pipe = new Pipeline()) {
                RecvChan<Integer> source = pipe.produce(out -> {
                    throw cause;
                });
                assertSame(cause, drainToFailure(source, new ArrayList<>()));
                pipe.filter(source, v -> true);
                Simulation.settle();
            }
        });
    }

    @Test
    void aFailureThatAFunctionReceivesIsReportedOnlyIfItThrowsItOnUnseen() throws Exception {
        var cause = new IOException();
        for (boolean handled : List.of(false, true)) {
            assertUncaught(handled ? List.of() : List.of(cause), () -> {
                try (var pipe = new Pipeline()) {
                    RecvChan<Integer> source = pipe.produce(out -> {
                        throw cause;
                    });
                    pipe.produce(out -> {
                        Throwable received = drainToFailure(source, new ArrayList<>());
                        if (!handled) {
                            throw (IOException) received;
                        }
                    });
                    Simulation.settle();
                }
            });
        }
    }

    @Test
    void aPlainCloseWaitsForAFunctionThatIgnoresItsInterruptWhereverItIsInTheChain() throws Exception {
        Simulation.explore(100, () -> {
            Instant start = Time.now();
            try (var pipe = new Pipeline()) {
                var slow = pipe.map(holding(1), 1, v -> {
                    assertThrows(InterruptedException.class, Chan.never()::recv);
                    Time.sleep(Duration.ofMinutes(1));
                    return v;
                });
                pipe.filter(slow, v -> true);
                Simulation.settle();
            }
            assertEquals(start.plusSeconds(60), Time.now());
        });
    }

    @Test
    void aSiblingThatStartsAfterTheFailurePassesOnTheFailureItself() throws Exception {
        var cause = new IOException();
        assertUncaught(List.of(), () -> {
            try (var pipe = new Pipeline()) {
                var source = pipe.from(upTo(9));
                pipe.map(source, 1, v -> {
                    throw cause;
                });
                Simulation.settle();
                assertSame(cause, drainToFailure(pipe.map(source, 1, v -> v), new ArrayList<>()));
            }
        });
    }

    @Test
    void valuesThatAStepOfThroughLosesAsItIsStoppedAreReported() throws Exception {
        Simulation.explore(20, () -> {
            Chan<Throwable> uncaught = Chan.buffered(1);
            try (var pipe = new Pipeline().onDiscard(value -> {})) {
                pipe.through(
                        holding(2),
                        values -> values.sorted().map(v -> {
                            Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> uncaught.trySend(e));
                            return Chan.<Integer>never().iterator().next();
                        }));
                Simulation.settle();
            }
            assertInstanceOf(IllegalStateException.class, uncaught.recv());
        });
    }

    @Test
    void discardingABufferDoesNotCountAsReceivingTheFailureBehindIt() throws Exception {
        var cause = new IOException();
        assertUncaught(List.of(cause), () -> {
            try (var pipe = new Pipeline().buffered(2).onDiscard(value -> {})) {
                pipe.produce(out -> {
                    out.send(1);
                    throw cause;
                });
                Simulation.settle();
            }
        });
    }

    /** The stages that call a function. */
    enum Failing {
        MAP,
        MAP_UNORDERED,
        MAP_BY_KEY,
        FLAT_MAP,
        THROUGH;

        RecvChan<Integer> start(Pipeline pipe, RecvChan<Integer> in, UnaryOperator<Integer> f) {
            return switch (this) {
                case MAP -> pipe.map(in, 2, f::apply);
                case MAP_UNORDERED -> pipe.mapUnordered(in, 2, f::apply);
                case MAP_BY_KEY -> pipe.mapByKey(in, 2, v -> v, f::apply);
                case FLAT_MAP -> pipe.flatMap(in, (v, out) -> out.send(f.apply(v)));
                case THROUGH -> pipe.through(in, values -> values.map(f));
            };
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBranchThatHasFailedHoldsUpNoOtherThoughNobodyReadsIt(Failing kind) throws Exception {
        var cause = new IllegalStateException();
        assertUncaught(List.of(), () -> {
            try (var pipe = new Pipeline()) {
                var copies = pipe.broadcast(pipe.from(upTo(9)), 2);
                // The ordered map has an earlier result waiting for a consumer when it fails.
                int bad = kind == Failing.MAP ? 1 : 0;
                var audit = kind.start(pipe, copies.get(0), v -> {
                    if (v >= bad) {
                        throw cause;
                    }
                    return v;
                });
                assertEquals(upTo(9), copies.get(1).stream().toList());
                assertSame(cause, drainToFailure(audit, new ArrayList<>()));
            }
        });
    }

    @Test
    void anOrderedMapStartsNoNewWorkWhileItsFailureWaitsItsTurn() throws Exception {
        Simulation.explore(60, () -> {
            Chan<Integer> in = Chan.buffered(4);
            try (var pipe = new Pipeline()) {
                in.sendBatch(upTo(2));
                var out = pipe.map(in, 4, v -> {
                    Time.sleep(Duration.ofSeconds(v == 0 ? 10 : 1));
                    return 1 / (1 - v);
                });
                Time.sleep(Duration.ofSeconds(2));
                in.send(2);
                List<Integer> got = new ArrayList<>();
                assertInstanceOf(ArithmeticException.class, drainToFailure(out, got));
                assertEquals(List.of(1), got);
                assertEquals(1, in.len());
            }
        });
    }

    @Test
    void aSourceThatReturnsBecauseTheContextIsDoneDoesNotEndCleanly() throws Exception {
        Simulation.explore(200, () -> {
            var cause = new IOException();
            try (var ctx = Context.background();
                    var pipe = new Pipeline(ctx)) {
                var out = pipe.<Integer>produce(sink -> ctx.await());
                Go.go(() -> ctx.cancel(cause));
                assertSame(cause, drainToFailure(out, new ArrayList<>()));
            }
        });
    }

    @Test
    void cancellingMakesNoStageSendWhatItHeldBack() throws Exception {
        Duration hour = Duration.ofHours(1);
        List<BiFunction<Pipeline, RecvChan<Integer>, RecvChan<?>>> holders = List.of(
                (pipe, in) -> pipe.debounce(in, hour),
                (pipe, in) -> pipe.batch(in, 9, hour),
                (pipe, in) -> pipe.through(in, Stream::sorted),
                (pipe, in) -> pipe.onDiscard(value -> {}).through(in, Stream::sorted));
        for (var holder : holders) {
            // On real threads too, where the stages are not all stopped in one step.
            Task cancelling = () -> {
                try (var ctx = Context.background();
                        var pipe = new Pipeline(ctx).buffered(1)) {
                    Chan<Integer> in = Chan.unbuffered();
                    var out = holder.apply(pipe, pipe.filter(in, v -> true));
                    in.send(1);
                    in.send(2);
                    in.send(3);
                    ctx.cancel();
                    assertThrows(ChanClosedException.class, out::recvOrNull);
                }
            };
            Simulation.explore(30, cancelling);
            for (int round = 0; round < 300; round++) {
                cancelling.run();
            }
        }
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
