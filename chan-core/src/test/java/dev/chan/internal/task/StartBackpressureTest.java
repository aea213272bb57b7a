package dev.chan.internal.task;

import static dev.chan.internal.task.StartBackpressure.MAX_SAMPLES;
import static dev.chan.internal.task.StartBackpressure.QUICK_NANOS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.OwnJvm;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The clock stands still and waits have no limit, unless a test says otherwise. So a starter that is wrongly held never returns. */
@Timeout(120)
class StartBackpressureTest {
    private final AtomicLong now = new AtomicLong();
    private final Crew crew = Crew.virtual();
    private StartBackpressure pressure = new StartBackpressure(now::get, Long.MAX_VALUE);

    /** Leaves so many samples waiting, after two that began so far apart. */
    private void backlog(int samples, long apart) {
        for (int i = 0; i < samples + 2; i++) {
            pressure.sampleStarted();
        }
        pressure.sampleBegun();
        now.addAndGet(apart);
        pressure.sampleBegun();
    }

    @AfterEach
    void dismissStarters() {
        crew.close();
    }

    private void assertPasses() {
        crew.run(pressure::beforeStart).join();
    }

    private <T> Job<T> held(Supplier<T> afterwards) {
        return crew.park(() -> {
            pressure.beforeStart();
            return afterwards.get();
        });
    }

    @Test
    void startersWaitUntilTheBacklogIsShortAndThenGoOnLatestFirst() throws Exception {
        // With more carriers, a starter could be overtaken by the one that it wakes.
        OwnJvm.assertSucceeds(LatestFirst.class, "-Djdk.virtualThreadScheduler.parallelism=1");
    }

    static final class LatestFirst {
        public static void main(String[] args) {
            var test = new StartBackpressureTest();
            var turns = new AtomicInteger();
            test.backlog(MAX_SAMPLES + 2, 0);
            List<Job<Integer>> starters = Stream.generate(() -> test.held(turns::incrementAndGet))
                    .limit(4)
                    .toList();
            test.pressure.sampleBegun();
            assertTrue(starters.stream().allMatch(Job::isParked));
            test.pressure.sampleBegun();
            assertEquals(List.of(4, 3, 2, 1), starters.stream().map(Job::join).toList());
            test.assertPasses();
        }
    }

    @Test
    void aShortBacklogHoldsNobody() {
        backlog(MAX_SAMPLES, 0);
        assertPasses();
    }

    @Test
    void aStarterKeepsItsCarrierUntilTwoSamplesHaveBegun() {
        for (int i = 0; i < 10 * MAX_SAMPLES; i++) {
            pressure.sampleStarted();
        }
        assertPasses();
        pressure.sampleBegun();
        assertPasses();
    }

    @Test
    void aStarterKeepsItsCarrierWhileGoroutinesBeginSlowly() {
        backlog(10 * MAX_SAMPLES, QUICK_NANOS);
        assertPasses();
    }

    @Test
    void aStarterKeepsItsCarrierOnceGoroutinesHaveCeasedToBegin() {
        backlog(10 * MAX_SAMPLES, 0);
        now.addAndGet(QUICK_NANOS);
        assertPasses();
    }

    @Test
    void platformThreadsAndSimulationsAreNeitherHeldNorCounted() throws Exception {
        backlog(10 * MAX_SAMPLES, 0);
        Thread sample = Stream.generate(() -> Thread.ofVirtual().unstarted(() -> {}))
                .filter(thread -> thread.threadId() % StartBackpressure.SAMPLE == 0)
                .findFirst()
                .orElseThrow();
        Runnable passes = () -> {
            pressure.beforeStart();
            assertFalse(StartBackpressure.isSample(sample));
        };
        passes.run();
        Simulation.run(passes::run);
        assertEquals(
                Runtime.version().feature() >= 24,
                crew.call(() -> StartBackpressure.isSample(sample)).join());
    }

    @Test
    void anInterruptEndsTheWaitAndIsKeptAndTheNextStarterIsStillWoken() {
        backlog(MAX_SAMPLES + 1, 0);
        Job<Boolean> next = held(Thread::interrupted);
        Job<Boolean> interrupted = held(Thread::interrupted);
        interrupted.interrupt();
        assertTrue(interrupted.join());
        assertTrue(next.isParked());
        pressure.sampleBegun();
        assertFalse(next.join());
    }

    @Test
    void aWaitEndsByItself() {
        pressure = new StartBackpressure(now::get, 1_000_000);
        backlog(10 * MAX_SAMPLES, 0);
        assertPasses();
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
