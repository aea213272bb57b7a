package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.drainToFailure;
import static dev.chan.pipe.Fixtures.holding;
import static dev.chan.pipe.Fixtures.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every kind of stage, under many schedules and in virtual time. */
@Timeout(60)
class ExploredStagesTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    /** Each passes on all the values of a slow input. */
    enum Kind {
        MAP_ONE,
        MAP,
        MAP_UNORDERED,
        MAP_BY_KEY,
        THROUGH,
        FLAT_MAP,
        MERGE,
        BATCH,
        FILTER,
        TAKE,
        THROTTLE,
        DEBOUNCE,
        BROADCAST;

        RecvChan<Integer> start(Pipeline pipe, RecvChan<Integer> in) {
            return switch (this) {
                case MAP_ONE -> pipe.map(in, 1, v -> v);
                case MAP -> pipe.map(in, 2, v -> v);
                case MAP_UNORDERED -> pipe.mapUnordered(in, 2, v -> v);
                case MAP_BY_KEY -> pipe.mapByKey(in, 2, v -> v % 2, v -> v);
                case THROUGH -> pipe.through(in, values -> values.map(v -> v));
                case FLAT_MAP -> pipe.flatMap(in, (v, out) -> out.send(v));
                case MERGE -> pipe.merge(List.of(in, pipe.from(List.<Integer>of())));
                case BATCH -> pipe.map(pipe.batch(in, 2, SECOND), 1, List::getFirst);
                case FILTER -> pipe.filter(in, v -> true);
                case TAKE -> pipe.take(in, 100);
                case THROTTLE -> pipe.throttle(in, 2, SECOND);
                case DEBOUNCE -> pipe.debounce(in, SECOND);
                case BROADCAST -> {
                    var copies = pipe.broadcast(in, 2);
                    pipe.filter(copies.get(0), v -> false);
                    yield copies.get(1);
                }
            };
        }
    }

    private static RecvChan<Integer> slowly(Pipeline pipe, int count, Exception failure) {
        return pipe.produce(out -> {
            for (int i = 0; i < count; i++) {
                Time.sleep(SECOND.multipliedBy(2));
                out.send(i);
            }
            if (failure != null) {
                throw failure;
            }
        });
    }

    @ParameterizedTest
    @EnumSource
    void deliversEverythingAndEnds(Kind kind) throws Exception {
        Simulation.explore(40, () -> {
            try (var pipe = new Pipeline()) {
                assertEquals(
                        upTo(3),
                        kind.start(pipe, slowly(pipe, 3, null)).stream().toList());
            }
        });
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST")
    void passesOnAFailureAfterTheValues(Kind kind) throws Exception {
        Simulation.explore(40, () -> {
            var cause = new IOException();
            List<Integer> got = new ArrayList<>();
            try (var pipe = new Pipeline()) {
                assertSame(cause, drainToFailure(kind.start(pipe, slowly(pipe, 3, cause)), got));
            }
            assertEquals(upTo(3), got);
        });
    }

    @ParameterizedTest
    @EnumSource
    void cancellingGivesTheConsumerTheCauseAndLeavesNothing(Kind kind) throws Exception {
        Simulation.explore(40, () -> {
            var cause = new IOException();
            Context ctx = Context.background();
            var pipe = new Pipeline(ctx);
            Go.go(() -> ctx.cancel(cause));
            RecvChan<Integer> source = pipe.produce(out -> {
                for (int value : holding(3)) {
                    out.send(value);
                }
            });
            assertSame(cause, drainToFailure(kind.start(pipe, source), new ArrayList<>()));
        });
    }

    @ParameterizedTest
    @EnumSource
    void takeLetsGoOfEverythingUpstream(Kind kind) throws Exception {
        Simulation.explore(40, () -> {
            var pipe = new Pipeline();
            var in = kind == Kind.BROADCAST
                    ? pipe.broadcast(slowly(pipe, 50, null), 1).getFirst()
                    : kind.start(pipe, slowly(pipe, 50, null));
            assertEquals(upTo(2), pipe.take(in, 2).stream().toList());
        });
    }

    @Test
    void takeLeavesTheRestInAChannelFromElsewhere() throws Exception {
        Simulation.explore(20, () -> {
            var in = holding(5);
            assertEquals(upTo(2), new Pipeline().take(in, 2).stream().toList());
            assertNull(new Pipeline().take(in, 0).recvOrNull());
            assertEquals(3, in.len());
            assertFalse(in.isClosed());
        });
    }

    @Test
    void takeOnOneCopyDoesNotHoldUpTheOther() throws Exception {
        Simulation.explore(100, () -> {
            var pipe = new Pipeline();
            var copies = pipe.broadcast(pipe.from(upTo(4)), 2);
            var first = pipe.take(copies.get(0), 1);
            assertEquals(upTo(4), copies.get(1).stream().toList());
            assertEquals(upTo(1), first.stream().toList());
        });
    }

    @Test
    void copiesMayBeReadInAnyOrderAndAllGetTheFailure() throws Exception {
        Simulation.explore(40, () -> {
            var cause = new IOException();
            try (var pipe = new Pipeline()) {
                var copies = pipe.broadcast(slowly(pipe, 3, cause), 3);
                for (int value = 0; value < 3; value++) {
                    for (int i = 3; i > 0; i--) {
                        assertEquals(value, copies.get((value + i) % 3).recv());
                    }
                }
                copies.forEach(copy -> assertSame(cause, drainToFailure(copy, new ArrayList<>())));
            }
        });
    }

    @Test
    void throttleSavesUpNoBurstDuringALull() throws Exception {
        Simulation.explore(20, () -> {
            try (var pipe = new Pipeline().buffered(8)) {
                var out = pipe.throttle(pipe.from(upTo(6)), 2, SECOND);
                Instant start = Time.now();
                out.recv();
                Time.sleep(SECOND.multipliedBy(10));
                assertEquals(
                        List.of(10L, 10L, 11L, 11L, 12L),
                        out.stream()
                                .map(v -> Duration.between(start, Time.now()).toSeconds())
                                .toList());
            }
        });
    }

    @Test
    void debounceKeepsTheLastOfABurstAndFilterWhatPasses() throws Exception {
        Simulation.explore(20, () -> {
            try (var pipe = new Pipeline()) {
                Instant start = Time.now();
                assertEquals(
                        List.of(4),
                        pipe.debounce(pipe.filter(pipe.from(upTo(6)), v -> v % 2 == 0), SECOND).stream()
                                .toList());
                assertEquals(start, Time.now());
            }
        });
    }

    @Test
    void badArgumentsAreRefused() {
        try (var pipe = new Pipeline()) {
            var in = holding(1);
            assertThrows(IllegalArgumentException.class, () -> pipe.take(in, -1));
            assertThrows(IllegalArgumentException.class, () -> pipe.broadcast(in, 0));
            assertThrows(IllegalArgumentException.class, () -> pipe.throttle(in, 0, SECOND));
            assertThrows(IllegalArgumentException.class, () -> pipe.throttle(in, 1, Duration.ZERO));
            assertThrows(IllegalArgumentException.class, () -> pipe.debounce(in, SECOND.negated()));
        }
    }
}
