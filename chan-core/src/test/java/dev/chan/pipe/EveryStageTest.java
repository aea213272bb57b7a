package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.drainToFailure;
import static dev.chan.pipe.Fixtures.holding;
import static dev.chan.pipe.Fixtures.until;
import static dev.chan.pipe.Fixtures.upTo;
import static dev.chan.task.Go.runWithoutLeaks;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.pipe.Pipeline.Mapper;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The promises that hold for every kind of stage. */
@Timeout(60)
class EveryStageTest {
    /** Each applies a function to the input, with a stage of its kind. */
    enum Kind {
        PRODUCE,
        MAP,
        MAP_UNORDERED,
        FLAT_MAP,
        MERGE,
        BATCH;

        RecvChan<Integer> start(Pipeline pipe, RecvChan<Integer> in, Mapper<Integer, Integer> f) {
            return switch (this) {
                case PRODUCE ->
                    pipe.produce(out -> {
                        for (int value : in) {
                            out.send(f.apply(value));
                        }
                    });
                case MAP -> pipe.map(in, 3, f);
                case MAP_UNORDERED -> pipe.mapUnordered(in, 3, f);
                case FLAT_MAP -> pipe.flatMap(in, (value, out) -> out.send(f.apply(value)));
                case MERGE -> FLAT_MAP.start(pipe, pipe.merge(List.of(in)), f);
                case BATCH ->
                    pipe.flatMap(pipe.batch(in, 3, Duration.ZERO), (batch, out) -> {
                        for (int value : batch) {
                            out.send(f.apply(value));
                        }
                    });
            };
        }
    }

    @ParameterizedTest
    @EnumSource
    void deliversEverythingAndThenClosesWithoutBeingClosed(Kind kind) throws Exception {
        runWithoutLeaks(() -> {
            var pipe = new Pipeline();
            var out = kind.start(pipe, pipe.from(upTo(200)), value -> value - 1);
            assertEquals(
                    upTo(200), out.stream().map(value -> value + 1).sorted().toList());
        });
    }

    @ParameterizedTest
    @EnumSource
    void anEmptyInputGivesAnEmptyOutput(Kind kind) throws Exception {
        Simulation.explore(5, () -> {
            try (var pipe = new Pipeline()) {
                assertNull(
                        kind.start(pipe, pipe.from(List.of()), value -> value).recvOrNull());
            }
        });
    }

    @ParameterizedTest
    @EnumSource
    void whatTheFunctionThrowsReachesTheConsumerUnwrapped(Kind kind) throws Exception {
        for (Throwable thrown : List.of(new IOException(), new StackOverflowError(), new InterruptedException())) {
            Simulation.explore(5, () -> {
                try (var pipe = new Pipeline()) {
                    var failing = kind.start(pipe, holding(20), value -> {
                        if (thrown instanceof Error error) {
                            throw error;
                        }
                        throw (Exception) thrown;
                    });
                    var out = pipe.batch(pipe.map(pipe.merge(List.of(failing)), 2, v -> v), 2, Duration.ZERO);
                    assertSame(thrown, drainToFailure(out, new ArrayList<>()));
                }
            });
        }
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "PRODUCE")
    void anInputsFailureComesAfterAllItsValues(Kind kind) throws Exception {
        Simulation.explore(5, () -> {
            var cause = new IOException();
            var in = holding(20);
            in.fail(cause);
            List<Integer> received = new ArrayList<>();
            try (var pipe = new Pipeline()) {
                assertSame(cause, drainToFailure(kind.start(pipe, in, value -> value), received));
            }
            assertEquals(upTo(20), received.stream().sorted().toList());
        });
    }

    @ParameterizedTest
    @EnumSource
    void aNullResultIsAFailure(Kind kind) throws Exception {
        Simulation.explore(5, () -> {
            try (var pipe = new Pipeline()) {
                var out = kind.start(pipe, holding(1), value -> null);
                assertInstanceOf(NullPointerException.class, drainToFailure(out, new ArrayList<>()));
            }
        });
    }

    @ParameterizedTest
    @EnumSource
    void leavingStopsAnEndlessSourceThatRanOnlyALittleAhead(Kind kind) throws Exception {
        Simulation.explore(5, () -> {
            var produced = new AtomicInteger();
            RecvChan<Integer> out;
            try (var pipe = new Pipeline()) {
                RecvChan<Integer> source = pipe.produce(sink -> {
                    while (true) {
                        sink.send(produced.incrementAndGet());
                    }
                });
                out = kind.start(pipe, source, value -> value);
                for (int i = 0; i < 100; i++) {
                    out.recv();
                }
                until(() -> out.stats().blockedSenders() > 0 && source.stats().blockedSenders() > 0);
            }
            // The most that any kind holds is six, and the source holds one.
            assertTrue(produced.get() <= 107, "produced " + produced);
            assertInstanceOf(CancellationException.class, drainToFailure(out, new ArrayList<>()));
        });
    }

    @ParameterizedTest
    @EnumSource
    void leavingStopsAStageOnAnIdleInputAndLeavesThatInputOpen(Kind kind) throws Exception {
        Simulation.explore(5, () -> {
            Chan<Integer> idle = Chan.unbuffered();
            try (var pipe = new Pipeline()) {
                kind.start(pipe, idle, value -> value);
                until(() -> idle.stats().blockedReceivers() > 0);
            }
            assertEquals(0, idle.stats().blockedReceivers());
            assertFalse(idle.isClosed());
        });
    }

    @ParameterizedTest
    @EnumSource
    void leavingInterruptsASlowFunctionAndWaitsForIt(Kind kind) throws Exception {
        Simulation.explore(5, () -> {
            Chan<Integer> entered = Chan.buffered(1);
            var left = new AtomicBoolean();
            try (var pipe = new Pipeline()) {
                kind.start(pipe, holding(1), value -> {
                    try {
                        entered.send(value);
                        Time.sleep(Duration.ofDays(1));
                    } catch (InterruptedException swallowed) {
                        left.set(true);
                    }
                    return value;
                });
                entered.recv();
            }
            assertTrue(left.get());
        });
    }

    @Test
    void stagesHideNoDeadlock() {
        var stuck = assertThrows(
                DeadlockException.class,
                () -> Go.run(() -> {
                    try (var pipe = new Pipeline();
                            var observer = new ChanObserver(Duration.ofMillis(10))) {
                        RecvChan<Integer> out = observer.watch("nobody sends", Chan.<Integer>unbuffered());
                        for (Kind kind : Kind.values()) {
                            out = kind.start(pipe, out, value -> value);
                        }
                        out.recv();
                    }
                }));
        assertTrue(stuck.getMessage().contains("EveryStageTest.java"), stuck.getMessage());
        assertFalse(stuck.getMessage().contains("Stage.java"), stuck.getMessage());
    }
}
