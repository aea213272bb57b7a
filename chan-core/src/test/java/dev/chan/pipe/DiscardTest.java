package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.drainToFailure;
import static dev.chan.pipe.Fixtures.holding;
import static dev.chan.pipe.Fixtures.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What goes to the discard handler in particular cases. {@link RandomPipelinesTest} checks the rule as a whole. */
@Timeout(60)
class DiscardTest {
    private static final Duration HOUR = Duration.ofHours(1);

    private interface Body {
        void run(Pipeline pipe) throws Exception;
    }

    /** The body runs until all stages are blocked, and the pipeline is then closed. */
    private static void assertDiscards(List<?> expected, Body body) throws InterruptedException {
        Simulation.explore(40, () -> {
            List<String> discarded = new ArrayList<>();
            try (var pipe = new Pipeline()) {
                assertSame(pipe, pipe.onDiscard(value -> discarded.add(value.toString())));
                body.run(pipe);
                Simulation.settle();
            }
            assertEquals(
                    expected.stream().map(String::valueOf).sorted().toList(),
                    discarded.stream().sorted().toList());
        });
    }

    @Test
    void theBufferOfAStageThatHasEndedIsDiscarded() throws Exception {
        assertDiscards(List.of(1, 2), pipe -> pipe.buffered(8).from(upTo(3)).recv());
    }

    @Test
    void aResultStandsForItsInput() throws Exception {
        assertDiscards(List.of("r0", 1), pipe -> pipe.map(pipe.from(upTo(9)), 1, n -> "r" + n));
    }

    @Test
    void whatAStageDropsOnPurposeIsLeftOut() throws Exception {
        assertDiscards(List.of(4), pipe -> pipe.debounce(pipe.filter(holding(6), n -> n % 2 == 0), HOUR));
    }

    @Test
    void aFinishedBatchGoesAsAListAndAnUnfinishedOneValueByValue() throws Exception {
        assertDiscards(List.of(List.of(0, 1, 2), 3, 4), pipe -> pipe.buffered(1).batch(holding(5), 3, HOUR));
    }

    @Test
    void whatStreamOperationsHoldIsDiscarded() throws Exception {
        assertDiscards(upTo(4), pipe -> pipe.through(holding(4), Stream::sorted));
        assertDiscards(upTo(4), pipe -> pipe.through(pipe.from(upTo(4)), Stream::sorted));
    }

    @Test
    void anInputThatAFlatMapPassesOnAsItIsCountsOnce() throws Exception {
        assertDiscards(List.of(0), pipe -> pipe.<Integer, Integer>flatMap(holding(3), (n, out) -> out.send(n)));
    }

    @Test
    void aValueThatABroadcastHoldsGoesOnceAndEachBufferedCopyByItself() throws Exception {
        assertDiscards(List.of(0), pipe -> pipe.broadcast(holding(3), 3));
        assertDiscards(List.of(0), pipe -> pipe.broadcast(holding(3), 70));
        assertDiscards(List.of(0, 0, 1), pipe -> pipe.buffered(1).broadcast(holding(3), 2));
    }

    @Test
    void aConsumerNeverTakesAnEmptiedBufferForACleanEnd() throws Exception {
        Simulation.explore(200, () -> {
            var pipe = new Pipeline().onDiscard(value -> {});
            RecvChan<Integer> out = pipe.buffered(8).from(upTo(3));
            Simulation.settle();
            Go.go(pipe::close);
            try {
                assertEquals(upTo(3), out.stream().toList());
            } catch (ChanClosedException cutShort) {
                assertEquals("the pipeline was closed", cutShort.getCause().getMessage());
            }
        });
    }

    @ParameterizedTest
    @EnumSource
    void theInputOfAFunctionThatIgnoresItsInterruptIsDiscardedOnceAndInTime(StageFailureTest.Failing kind)
            throws Exception {
        Simulation.explore(20, () -> {
            List<Object> discarded = new ArrayList<>();
            Chan<Void> release = Chan.unbuffered();
            try (var ctx = Context.background().withTimeout(HOUR);
                    var pipe = new Pipeline(ctx).onDiscard(discarded::add)) {
                var out = kind.start(pipe, holding(1), n -> {
                    awaitIgnoringInterrupts(release);
                    return n + 100;
                });
                drainToFailure(out, new ArrayList<>());
            }
            assertEquals(List.of(0), discarded);
            release.close();
            Simulation.settle();
            assertEquals(List.of(0), discarded);
        });
    }

    private static void awaitIgnoringInterrupts(Chan<Void> release) {
        while (!release.isClosed()) {
            try {
                release.recvOrNull();
            } catch (InterruptedException ignored) {
                // That is the point.
            }
        }
    }

    @Test
    void theHandlerIsNeverInterruptedAndOneThatThrowsLosesNoOtherValue() throws Exception {
        Simulation.explore(60, () -> {
            List<Object> discarded = new ArrayList<>();
            List<Throwable> uncaught = new ArrayList<>();
            var thrown = new IllegalStateException();
            try (var pipe = new Pipeline().buffered(2).onDiscard(value -> {
                Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> uncaught.add(e));
                assertFalse(sleepIsInterrupted());
                discarded.add(value);
                throw thrown;
            })) {
                pipe.from(upTo(9));
                Simulation.settle();
            }
            assertEquals(upTo(3), discarded.stream().sorted().toList());
            assertEquals(List.of(thrown, thrown, thrown), uncaught);
        });
    }

    @Test
    void closeWaitsForStreamOperationsThatAreSlowToGiveUpTheirValues() throws Exception {
        Simulation.explore(10, () -> {
            List<Object> discarded = new ArrayList<>();
            try (var ctx = Context.background().withTimeout(HOUR);
                    var pipe = new Pipeline(ctx).onDiscard(discarded::add)) {
                var out = pipe.through(holding(3), values -> values.sorted().peek(n -> sleepIsInterrupted()));
                drainToFailure(out, new ArrayList<>());
            }
            assertEquals(upTo(3), discarded);
        });
    }

    @Test
    void theEndOfARunDoesNotInterruptTheHandler() throws Exception {
        List<Boolean> interrupted = new ArrayList<>();
        var pipe = new Pipeline().onDiscard(value -> interrupted.add(Thread.interrupted()));
        Go.run(() -> {
            var out = pipe.from(upTo(1));
            Fixtures.until(() -> out.stats().blockedSenders() == 1);
        });
        pipe.close();
        assertEquals(List.of(false), interrupted);
    }

    private static boolean sleepIsInterrupted() {
        try {
            Time.sleep(HOUR);
            return false;
        } catch (InterruptedException e) {
            return true;
        }
    }
}
