package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.drainToFailure;
import static dev.chan.pipe.Fixtures.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Costs grow in step with size. They are counted in bytes allocated, which a busy machine does not change. */
@Timeout(120)
class ScaleTest {
    private interface Sized {
        void run(Pipeline pipe, int size) throws Exception;
    }

    /** Eight times the size would cost 64 times as much if the growth were quadratic. */
    private static void assertLinear(Sized program) throws Exception {
        allocatedBy(program, 200);
        long small = allocatedBy(program, 1_000);
        long large = allocatedBy(program, 8_000);
        assertTrue(large < 24 * small, small + " bytes, then " + large);
    }

    private static long allocatedBy(Sized program, int size) throws Exception {
        var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = threads.getTotalThreadAllocatedBytes();
        try (var pipe = new Pipeline()) {
            program.run(pipe, size);
        }
        return threads.getTotalThreadAllocatedBytes() - before;
    }

    @Test
    void mergeOfChannelsThatEndOneByOne() throws Exception {
        assertLinear((pipe, size) -> {
            List<Chan<Integer>> inputs =
                    Stream.generate(Chan::<Integer>unbuffered).limit(size).toList();
            var out = pipe.merge(inputs);
            for (int i = 0; i < size; i++) {
                inputs.get(i).send(i);
                inputs.get(i).close();
                assertEquals(i, out.recv());
            }
            assertEquals(0, out.stream().count());
        });
    }

    @Test
    void broadcastToCopiesThatAreReadOneByOne() throws Exception {
        assertLinear((pipe, size) -> {
            var copies = pipe.broadcast(pipe.from(upTo(2)), size);
            for (int value : upTo(2)) {
                for (var copy : copies.reversed()) {
                    assertEquals(value, copy.recv());
                }
            }
        });
    }

    @Test
    void takeAtTheEndOfALongChain() throws Exception {
        assertLinear((pipe, size) -> {
            RecvChan<Integer> first = pipe.filter(Chan.<Integer>unbuffered(), n -> true);
            RecvChan<Integer> last = first;
            for (int i = 0; i < size; i++) {
                last = pipe.filter(last, n -> true);
            }
            assertEquals(0, pipe.take(last, 0).stream().count());
            drainToFailure(first, new ArrayList<>());
        });
    }

    @Test
    void aFailureThroughALongChain() throws Exception {
        assertLinear((pipe, size) -> {
            var cause = new IOException();
            Chan<Integer> source = Chan.unbuffered();
            RecvChan<Integer> last = source;
            for (int i = 0; i < size; i++) {
                last = pipe.filter(last, n -> true);
            }
            source.fail(cause);
            assertSame(cause, drainToFailure(last, new ArrayList<>()));
        });
    }

    @Test
    void aFailureThatEachFunctionOfALongChainThrowsOn() throws Exception {
        assertLinear((pipe, size) -> {
            var cause = new IOException();
            Chan<Integer> source = Chan.unbuffered();
            RecvChan<Integer> last = source;
            for (int i = 0; i < size; i++) {
                RecvChan<Integer> in = last;
                last = pipe.produce(out -> out.send(in.recv()));
            }
            source.fail(cause);
            assertSame(cause, drainToFailure(last, new ArrayList<>()).getCause());
        });
    }

    private static List<Function<Pipeline.Mapper<Integer, Integer>, RecvChan<Integer>>> unlimitedStages(
            Pipeline pipe, int values, AtomicInteger made) {
        Supplier<RecvChan<Integer>> source =
                () -> pipe.from(upTo(values).stream().peek(n -> made.incrementAndGet()));
        return List.of(
                f -> pipe.map(source.get(), Integer.MAX_VALUE, f),
                f -> pipe.mapUnordered(source.get(), Integer.MAX_VALUE, f),
                f -> pipe.mapByKey(source.get(), Integer.MAX_VALUE, n -> n, f));
    }

    @Test
    void unlimitedWorkersWaitForASlowConsumerButNotForASlowValue() throws Exception {
        Simulation.explore(2, () -> {
            var made = new AtomicInteger();
            try (var pipe = new Pipeline()) {
                for (var stage : unlimitedStages(pipe, 2_000, made)) {
                    made.set(0);
                    RecvChan<Integer> out = stage.apply(n -> n);
                    Simulation.settle();
                    assertTrue(made.get() < 2_000, "made " + made);
                    assertEquals(2_000, out.stream().count());

                    Chan<Void> lastHasCome = Chan.unbuffered();
                    out = stage.apply(n -> {
                        if (n == 0) {
                            lastHasCome.recvOrNull();
                        } else if (n == 1_999) {
                            lastHasCome.close();
                        }
                        return n;
                    });
                    assertEquals(2_000, out.stream().count());
                }
            }
        });
    }

    /** About one schedule in seventy leaves the collector, or the first value's worker, without a turn for that long. */
    @Test
    void anUnlimitedMapDoesNotTakeALateGoroutineForASlowFunction() throws Exception {
        Simulation.explore(300, () -> {
            var made = new AtomicInteger();
            try (var pipe = new Pipeline()) {
                pipe.map(pipe.from(upTo(1_100).stream().peek(n -> made.incrementAndGet())), Integer.MAX_VALUE, n -> n);
                Simulation.settle();
                // A backlog of 1,024, one with the collector and one with the source.
                assertEquals(1_026, made.get());
            }
        });
    }

    @Test
    void anUnlimitedMapGoesOnPastEachSlowValueWhereverItComes() throws Exception {
        Simulation.explore(10, () -> {
            List<Chan<Void>> passed = List.of(Chan.unbuffered(), Chan.unbuffered());
            try (var pipe = new Pipeline()) {
                RecvChan<Integer> out = pipe.map(pipe.from(upTo(2_600)), Integer.MAX_VALUE, n -> {
                    if (n % 1_300 == 7) {
                        passed.get(n / 1_300).recvOrNull();
                    } else if (n % 1_300 == 1_299) {
                        passed.get(n / 1_300).close();
                    }
                    return n;
                });
                assertEquals(upTo(2_600), out.stream().toList());
            }
        });
    }

    @Test
    void aWideMergeAndBroadcastDeliverEverythingUnderEverySchedule() throws Exception {
        Simulation.explore(10, () -> {
            try (var pipe = new Pipeline()) {
                assertEquals(
                        2 * 130,
                        pipe.merge(pipe.broadcast(pipe.from(upTo(2)), 130)).stream()
                                .count());
            }
        });
    }

    @Test
    void unlimitedWorkersAllWorkAtOnce() throws Exception {
        Pipeline.Mapper<Integer, Integer> slow = n -> {
            Time.sleep(Duration.ofSeconds(1));
            return n;
        };
        Simulation.explore(5, () -> {
            Instant start = Time.now();
            try (var pipe = new Pipeline()) {
                int all = Integer.MAX_VALUE;
                var mapped = pipe.mapUnordered(pipe.map(pipe.from(upTo(50)), all, slow), all, slow);
                assertEquals(
                        upTo(50),
                        pipe.mapByKey(mapped, all, n -> n, slow).stream()
                                .sorted()
                                .toList());
            }
            assertEquals(start.plusSeconds(3), Time.now());
        });
    }
}
