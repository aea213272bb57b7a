package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.drainToFailure;
import static dev.chan.pipe.Fixtures.holding;
import static dev.chan.pipe.Fixtures.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.ChanClosedException;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class StreamStagesTest {
    private static Stream<Integer> endless(AtomicInteger closes) {
        return Stream.iterate(0, n -> n + 1).onClose(closes::incrementAndGet);
    }

    @Test
    void aStreamIsClosedHoweverItsStageEnds() throws Exception {
        Simulation.explore(60, () -> {
            var closes = new AtomicInteger();
            Context ctx = Context.background();
            var pipe = new Pipeline(ctx);
            assertEquals(upTo(2), pipe.from(endless(closes).limit(2)).stream().toList());
            assertEquals(1, closes.get());
            drainToFailure(pipe.from(endless(closes).map(n -> 1 / n)), new ArrayList<>());
            Go.go(ctx::cancel);
            pipe.from(endless(closes));
            pipe.close();
            assertThrows(IllegalStateException.class, () -> pipe.from(endless(closes)));
            assertEquals(4, closes.get());
        });
    }

    @Test
    void stepsThatEndEarlyStopTheirSourceAndLeaveTheRestOfAnotherChannel() throws Exception {
        Simulation.explore(40, () -> {
            var pipe = new Pipeline().buffered(2);
            var source = pipe.from(endless(new AtomicInteger()));
            assertEquals(
                    List.of("0", "2"),
                    pipe
                            .through(
                                    source,
                                    s -> s.filter(n -> n % 2 == 0)
                                            .map(String::valueOf)
                                            .limit(2))
                            .stream()
                            .toList());
            var in = holding(9);
            assertEquals(upTo(4), pipe.through(in, s -> s.limit(4)).stream().toList());
            assertEquals(5, in.len());
        });
    }

    @Test
    void anEndlessExpansionIsLazyAndStopsWithOrWithoutAHandler() throws Exception {
        for (boolean handler : List.of(false, true)) {
            Simulation.explore(5, () -> {
                try (var pipe = handler ? new Pipeline().onDiscard(value -> {}) : new Pipeline()) {
                    var out = pipe.through(holding(1), s -> s.parallel().flatMap(n -> endless(new AtomicInteger())));
                    assertEquals(upTo(3), out.stream().limit(3).toList());
                }
            });
        }
    }

    @Test
    void anInputsFailureFollowsWhatTheStepsHeld() throws Exception {
        Simulation.explore(20, () -> {
            var cause = new IOException();
            var in = holding(3);
            in.fail(cause);
            List<Integer> got = new ArrayList<>();
            try (var pipe = new Pipeline()) {
                assertSame(cause, drainToFailure(pipe.through(in, s -> s.sorted(Comparator.reverseOrder())), got));
            }
            assertEquals(List.of(2, 1, 0), got);
        });
    }

    @Test
    void theRestOfAnInputNeverLooksWholeIfValuesWereReadAhead() throws Exception {
        Simulation.explore(200, () -> {
            try (var pipe = new Pipeline().buffered(16)) {
                var source = pipe.from(upTo(6));
                assertEquals(
                        upTo(2), pipe.through(source, s -> s.limit(2)).stream().toList());
                try {
                    assertEquals(List.of(2, 3, 4, 5), source.stream().toList());
                } catch (ChanClosedException letGo) {
                    assertInstanceOf(CancellationException.class, letGo.getCause());
                }
            }
        });
    }

    @Test
    void aNullIsAFailure() throws Exception {
        Simulation.explore(5, () -> {
            try (var pipe = new Pipeline()) {
                for (var out : List.of(
                        pipe.from(Stream.of((Integer) null)),
                        pipe.<Integer, Integer>through(holding(1), s -> s.map(n -> null)),
                        pipe.<Integer, Integer>through(holding(1), s -> null))) {
                    assertInstanceOf(NullPointerException.class, drainToFailure(out, new ArrayList<>()));
                }
            }
        });
    }

    @Test
    void readingAheadHoldsNoMoreThanTheBuffersAllow() throws Exception {
        Simulation.explore(30, () -> {
            var made = new AtomicInteger();
            try (var pipe = new Pipeline().buffered(8)) {
                var source = pipe.from(Stream.generate(made::getAndIncrement));
                var out = pipe.map(pipe.through(source, s -> s), 1, n -> n);
                assertEquals(upTo(60), out.stream().limit(60).toList());
                Simulation.settle();
                assertTrue(made.get() <= 60 + 3 * (8 + 1), "made " + made);
            }
        });
    }
}
