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
import dev.chan.SendChan;
import dev.chan.Time;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class PipelineTest {
    private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

    private interface Body {
        void run(Pipeline pipe) throws Exception;
    }

    private static void inPipeline(Body body) throws InterruptedException {
        Simulation.explore(10, () -> {
            try (var pipe = new Pipeline()) {
                body.run(pipe);
            }
        });
    }

    @Test
    void mapKeepsOrderAndHoldsTwoValuesAWorkerBehindASlowOne() throws Exception {
        inPipeline(pipe -> {
            var in = holding(100);
            in.close();
            Chan<Void> gate = Chan.unbuffered();
            var mapped = new AtomicInteger();
            var mappedAtRelease = new AtomicInteger();
            var out = pipe.map(in, 4, value -> {
                if (value == 0) {
                    gate.recvOrNull();
                    mappedAtRelease.set(mapped.get());
                }
                mapped.incrementAndGet();
                return value;
            });
            // Of the eight that are taken, the first is slow and the last has not been dealt.
            until(() -> mapped.get() >= 6 && in.len() <= 92);
            assertEquals(92, in.len());
            gate.close();
            assertEquals(upTo(100), out.stream().toList());
            assertEquals(6, mappedAtRelease.get());
        });
    }

    @Test
    void mapDeliversTheResultsBeforeAFailureEvenIfTheyFinishAfterIt() throws Exception {
        inPipeline(pipe -> {
            var cause = new IOException();
            Chan<Thread> failed = Chan.buffered(1);
            var out = pipe.map(holding(10), 4, value -> {
                if (value == 0) {
                    failed.recv().join();
                } else if (value == 3) {
                    failed.send(Thread.currentThread());
                    throw cause;
                }
                return value;
            });
            List<Integer> received = new ArrayList<>();
            assertSame(cause, drainToFailure(out, received));
            assertEquals(upTo(3), received);
        });
    }

    @Test
    void mapUnorderedLetsOthersPassASlowValue() throws Exception {
        inPipeline(pipe -> {
            Chan<Integer> gate = Chan.unbuffered();
            var out = pipe.mapUnordered(holding(50), 2, value -> value == 0 ? gate.recv() : value);
            assertEquals(upTo(50).subList(1, 50), out.stream().limit(49).toList());
            gate.send(0);
            assertEquals(0, out.recv());
        });
    }

    @Test
    void mapUnorderedRunsAsManyAtOnceAsItHasWorkersAndAFailureInterruptsThem() throws Exception {
        inPipeline(pipe -> {
            var in = holding(50);
            Chan<Exception> gate = Chan.unbuffered();
            var out = pipe.mapUnordered(in, 5, value -> {
                throw gate.recv();
            });
            until(() -> gate.stats().blockedReceivers() >= 5);
            assertEquals(45, in.len());
            var cause = new IOException();
            gate.send(cause);
            assertSame(cause, drainToFailure(out, new ArrayList<>()));
            until(() -> gate.stats().blockedReceivers() == 0);
        });
    }

    @Test
    void flatMapSendsZeroOrMoreInOrder() throws Exception {
        inPipeline(pipe -> {
            RecvChan<Integer> copies = pipe.flatMap(pipe.from(upTo(4)), (value, out) -> {
                for (int i = 0; i < value; i++) {
                    out.send(value);
                }
            });
            assertEquals(List.of(1, 2, 2, 3, 3, 3), copies.stream().toList());
        });
    }

    @Test
    void aFunctionThatSwallowsTheInterruptAndSendsNothingStillStops() throws Exception {
        inPipeline(pipe -> {
            Chan<Integer> idle = Chan.unbuffered();
            pipe.flatMap(holding(1), (value, out) -> assertThrows(InterruptedException.class, idle::recv));
            until(() -> idle.stats().blockedReceivers() == 1);
        });
    }

    @Test
    void mergeKeepsEachInputsOrder() throws Exception {
        inPipeline(pipe -> {
            var all = upTo(200);
            var merged = pipe.merge(List.of(pipe.from(all.subList(0, 100)), pipe.from(all.subList(100, 200)))).stream()
                    .toList();
            assertEquals(
                    all.subList(0, 100), merged.stream().filter(v -> v < 100).toList());
            assertEquals(
                    all.subList(100, 200), merged.stream().filter(v -> v >= 100).toList());
        });
    }

    @Test
    void mergeOfNothingIsEmpty() throws Exception {
        inPipeline(pipe -> assertNull(pipe.merge(List.of()).recvOrNull()));
    }

    @Test
    void mergeFailsWithoutWaitingForAnIdleInput() throws Exception {
        inPipeline(pipe -> {
            Chan<Integer> failing = Chan.unbuffered();
            RecvChan<Integer> out = pipe.merge(List.of(Chan.<Integer>unbuffered(), failing));
            until(() -> failing.stats().blockedReceivers() == 1);
            var cause = new IOException();
            failing.fail(cause);
            assertSame(cause, drainToFailure(out, new ArrayList<>()));
        });
    }

    @Test
    void batchesGoOutWhenFullAndAtTheEnd() throws Exception {
        inPipeline(pipe -> assertEquals(
                List.of(List.of(0, 1), List.of(2, 3), List.of(4)),
                pipe.batch(pipe.from(upTo(5)), 2, FOREVER).stream().toList()));
    }

    @Test
    void aBatchGoesOutWhenItsTimeIsUp() throws Exception {
        for (Duration wait : List.of(Duration.ofMillis(20), Duration.ZERO, Duration.ofSeconds(Long.MIN_VALUE))) {
            inPipeline(pipe -> assertEquals(
                    upTo(3), pipe.batch(holding(3), Integer.MAX_VALUE, wait).recv()));
        }
    }

    @Test
    void aSteadyTrickleDoesNotPutABatchOff() throws Exception {
        inPipeline(pipe -> {
            RecvChan<Integer> trickle = pipe.produce(out -> {
                while (true) {
                    out.send(1);
                    Time.sleep(Duration.ofMillis(1));
                }
            });
            assertFalse(pipe.batch(trickle, Integer.MAX_VALUE, Duration.ofMillis(200))
                    .recv()
                    .isEmpty());
        });
    }

    @Test
    void aBufferedViewSetsTheCapacityAndSharesTheLifetime() throws Exception {
        inPipeline(pipe -> {
            var buffered = pipe.buffered(3).from(upTo(10));
            assertEquals(0, pipe.from(upTo(10)).cap());
            assertFalse(buffered instanceof SendChan);
            until(() -> buffered.stats().blockedSenders() == 1);
            pipe.close();
            List<Integer> received = new ArrayList<>();
            assertInstanceOf(CancellationException.class, drainToFailure(buffered, received));
            assertEquals(upTo(3), received);
            assertThrows(IllegalStateException.class, () -> pipe.buffered(1).from(upTo(1)));
        });
    }

    @Test
    void stagesThatStartStagesAreAllStopped() throws Exception {
        for (int round = 0; round < 20; round++) {
            inPipeline(pipe -> {
                RecvChan<RecvChan<Integer>> inner = pipe.buffered(5).produce(out -> {
                    while (true) {
                        out.send(pipe.map(pipe.from(upTo(5)), 2, value -> value));
                    }
                });
                assertEquals(0, inner.recv().recv());
            });
        }
    }

    @Test
    void aStageMayCloseItsOwnPipeline() throws Exception {
        inPipeline(pipe -> {
            var out = pipe.map(holding(10), 3, value -> {
                pipe.close();
                return value;
            });
            assertInstanceOf(CancellationException.class, drainToFailure(out, new ArrayList<>()));
        });
    }

    @Test
    void closeKeepsTheInterruptFlagAndStillWaits() throws Exception {
        inPipeline(pipe -> {
            Chan<Integer> idle = Chan.unbuffered();
            pipe.map(idle, 1, value -> value);
            until(() -> idle.stats().blockedReceivers() == 1);
            Thread.currentThread().interrupt();
            pipe.close();
            assertTrue(Thread.interrupted());
            assertEquals(0, idle.stats().blockedReceivers());
        });
    }

    @Test
    void aStageThatHasEndedIsNotRetained() throws Exception {
        runWithoutLeaks(() -> {
            var pipe = new Pipeline();
            var output = new WeakReference<>(pipe.from(List.of()));
            until(() -> {
                System.gc();
                return output.refersTo(null);
            });
            pipe.close();
        });
    }

    @Test
    void badArgumentsAreRefusedAtOnce() throws Exception {
        inPipeline(pipe -> {
            var in = holding(1);
            var refused = assertThrows(IllegalArgumentException.class, () -> pipe.map(in, 0, v -> v));
            assertEquals("workers must be at least 1, got 0", refused.getMessage());
            assertThrows(IllegalArgumentException.class, () -> pipe.mapUnordered(in, -1, v -> v));
            assertThrows(IllegalArgumentException.class, () -> pipe.batch(in, 0, FOREVER));
            assertThrows(IllegalArgumentException.class, () -> pipe.buffered(-1));
            assertThrows(NullPointerException.class, () -> pipe.map(in, 1, null));
            assertThrows(NullPointerException.class, () -> pipe.flatMap(null, (v, out) -> {}));
            assertEquals(1, in.len());
        });
    }
}
