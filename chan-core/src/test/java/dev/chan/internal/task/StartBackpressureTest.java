package dev.chan.internal.task;

import static dev.chan.internal.task.StartBackpressure.MAX_SAMPLES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.OwnJvm;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class StartBackpressureTest {
    // A parallelism of 1 would not do: JDK 21 adds a carrier while a virtual thread reads a class file.
    private static final String ONE_CARRIER = "-Djdk.virtualThreadScheduler.maxPoolSize=1";

    // So a starter that is wrongly held never returns.
    private static final long NO_LIMIT = Long.MAX_VALUE;

    private static StartBackpressure backlog(int samples, long longestWait) {
        var pressure = new StartBackpressure(longestWait);
        for (int i = 0; i < samples; i++) {
            pressure.sampleStarted();
        }
        return pressure;
    }

    private static <T> Job<T> held(Crew crew, StartBackpressure pressure, Supplier<T> afterwards) {
        return crew.park(() -> {
            pressure.await();
            return afterwards.get();
        });
    }

    @Test
    void aShortBacklogHoldsNobody() {
        StartBackpressure pressure = backlog(MAX_SAMPLES, NO_LIMIT);
        pressure.await();
        assertFalse(pressure.isOn());
    }

    @Test
    void aWaitEndsByItselfThoughTheBacklogStays() {
        StartBackpressure pressure = backlog(MAX_SAMPLES + 1, 1_000_000);
        pressure.await();
        assertTrue(pressure.isOn());
    }

    @Test
    void anInterruptEndsTheWaitAndIsKeptAndTheNextStarterIsStillWoken() {
        StartBackpressure pressure = backlog(MAX_SAMPLES + 1, NO_LIMIT);
        try (var crew = Crew.virtual()) {
            Job<Boolean> next = held(crew, pressure, Thread::interrupted);
            Job<Boolean> interrupted = held(crew, pressure, Thread::interrupted);
            interrupted.interrupt();
            assertTrue(interrupted.join());
            assertTrue(next.isParked());
            pressure.sampleBegun();
            assertFalse(next.join());
        }
    }

    @Test
    void startersWaitUntilTheBacklogIsShortAndThenGoOnLatestFirst() throws Exception {
        // With more carriers, a starter could be overtaken by the one that it wakes.
        OwnJvm.assertSucceeds(LatestFirst.class, ONE_CARRIER);
    }

    static final class LatestFirst {
        public static void main(String[] args) {
            StartBackpressure pressure = backlog(MAX_SAMPLES + 2, NO_LIMIT);
            var turns = new AtomicInteger();
            try (var crew = Crew.virtual()) {
                List<Job<Integer>> starters = Stream.generate(() -> held(crew, pressure, turns::incrementAndGet))
                        .limit(4)
                        .toList();
                pressure.sampleBegun();
                assertTrue(starters.stream().allMatch(Job::isParked));
                pressure.sampleBegun();
                assertEquals(
                        List.of(4, 3, 2, 1), starters.stream().map(Job::join).toList());
            }
        }
    }

    @Test
    void aGoroutineGivesUpItsCarrierOnlyBeforeItsFirstStartAndOnlyInATree() throws Exception {
        OwnJvm.assertSucceeds(Pauses.class, ONE_CARRIER);
    }

    /** On one carrier, a start has paused exactly if another goroutine has taken a step meanwhile. */
    static final class Pauses {
        private interface Starter {
            void go(Task task) throws InterruptedException;
        }

        private final AtomicInteger steps = new AtomicInteger();
        private final AtomicInteger ended = new AtomicInteger();
        private final AtomicInteger beforeFirst = new AtomicInteger();
        private final AtomicInteger beforeLater = new AtomicInteger();

        public static void main(String[] args) {
            for (Supplier<Starter> starters : List.<Supplier<Starter>>of(() -> Go::go, () -> new WaitGroup()::go)) {
                assertEquals(Runtime.version().feature() >= 24, new Pauses().any(starters, 1_000, 10));
                assertFalse(new Pauses().any(starters, 3, 5_000));
            }
        }

        private boolean any(Supplier<Starter> starters, int nodes, int leavesEach) {
            Go.go(() -> start(starters.get(), nodes, () -> start(starters.get(), leavesEach, ended::incrementAndGet)));
            Await.until("every leaf has run", () -> ended.get() == nodes * leavesEach);
            assertEquals(0, beforeLater.get());
            return beforeFirst.get() > 0;
        }

        private void start(Starter starter, int children, Task child) throws InterruptedException {
            for (int i = 0; i < children; i++) {
                int before = steps.incrementAndGet() + ended.get();
                starter.go(child);
                if (steps.get() + ended.get() != before) {
                    (i == 0 ? beforeFirst : beforeLater).incrementAndGet();
                }
            }
        }
    }

    @Test
    void everyLeafOfALargeTreeRunsOnceOnAnyNumberOfCarriers() throws Exception {
        for (int carriers : new int[] {1, 4}) {
            OwnJvm.assertSucceeds(Tree.class, "-Djdk.virtualThreadScheduler.parallelism=" + carriers);
        }
    }

    /** Its nodes start their children inside a monitor, which pins them before JDK 24: each its own, or all the same. */
    static final class Tree {
        private static final AtomicInteger LEAVES = new AtomicInteger();

        public static void main(String[] args) throws InterruptedException {
            var shared = new Object();
            Go.run(() -> grow(100_000, Object::new));
            Go.run(() -> grow(100_000, () -> shared));
            assertEquals(200_000, LEAVES.get());
        }

        private static void grow(int leaves, Supplier<Object> monitor) throws InterruptedException {
            if (leaves == 1) {
                LEAVES.incrementAndGet();
                return;
            }
            try (var children = new WaitGroup()) {
                for (int i = 0; i < 10; i++) {
                    synchronized (monitor.get()) {
                        children.go(() -> grow(leaves / 10, monitor));
                    }
                }
                children.await();
            }
        }
    }
}
