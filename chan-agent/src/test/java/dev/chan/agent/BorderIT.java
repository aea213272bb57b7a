package dev.chan.agent;

import static dev.chan.agent.Fixtures.START;
import static dev.chan.agent.Fixtures.locked;
import static dev.chan.agent.Fixtures.together;
import static java.time.Duration.ofHours;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Select;
import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.test.Simulation;
import java.time.Instant;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Pools, threads and locks that are older than the simulation, and code that runs in none. */
class BorderIT {
    private static final class StartsAPool {
        static final ExecutorService POOL = Executors.newSingleThreadExecutor();
        static final Future<Integer> WARM = POOL.submit(() -> 1);
    }

    private static ExecutorService lazyPool;

    private static synchronized ExecutorService lazyPool() {
        if (lazyPool == null) {
            lazyPool = Executors.newSingleThreadExecutor();
        }
        return lazyPool;
    }

    private static int slowAnswer() throws InterruptedException {
        Thread.sleep(5);
        return 42;
    }

    static Stream<ExecutorService> olderPools() {
        return Stream.of(
                Executors.newFixedThreadPool(2),
                Executors.newCachedThreadPool(),
                Executors.newSingleThreadScheduledExecutor(),
                new ForkJoinPool(2));
    }

    @ParameterizedTest
    @MethodSource("olderPools")
    void olderPoolNeverLosesToAVirtualTimeoutAndIsNoDeadlockOrLeak(ExecutorService pool) throws Exception {
        Simulation.explore(20, () -> {
            Simulation.allowDelays();
            assertEquals(42, pool.submit(BorderIT::slowAnswer).get(1, MILLISECONDS));
            assertEquals(42, pool.submit(BorderIT::slowAnswer).get());
        });
        assertEquals(42, pool.submit(BorderIT::slowAnswer).get());
    }

    @Test
    void workThatOlderPoolsHandOnHoldsTheClockToo() throws Exception {
        try (ExecutorService first = Executors.newSingleThreadExecutor();
                ExecutorService second = Executors.newSingleThreadExecutor()) {
            Simulation.explore(20, () -> {
                var answer = new FutureTask<>(BorderIT::slowAnswer);
                first.execute(() -> second.execute(answer));
                assertEquals(42, answer.get(1, HOURS));
                assertEquals(START, Instant.now());
            });
        }
    }

    @Test
    void delayOnAnOlderPoolIsVirtual() throws Exception {
        try (ScheduledExecutorService pool = Executors.newSingleThreadScheduledExecutor()) {
            Simulation.explore(20, () -> {
                assertEquals(42, pool.schedule(BorderIT::slowAnswer, 1, HOURS).get());
                assertEquals(START.plus(ofHours(1)), Instant.now());
            });
        }
    }

    @Test
    void futureFromBeforeTheRunIsNoDeadlock() throws Exception {
        var entered = new CountDownLatch(1);
        try (ExecutorService pool = Executors.newSingleThreadExecutor()) {
            Future<Integer> answer = pool.submit(() -> {
                entered.await();
                return slowAnswer();
            });
            Simulation.run(() -> {
                entered.countDown();
                assertEquals(42, answer.get());
            });
        }
    }

    @Test
    void poolOfAClassThatFirstLoadsInsideOutlivesTheRun() throws Exception {
        Simulation.explore(
                5,
                () -> assertEquals(
                        2,
                        StartsAPool.WARM.get()
                                + StartsAPool.POOL.submit(() -> 1).get()));
        StartsAPool.POOL.close();
    }

    @Test
    void poolThatIsPutInAStaticFieldOutlivesTheRun() throws Exception {
        Simulation.explore(5, () -> assertEquals(1, lazyPool().submit(() -> 1).get()));
        assertEquals(2, lazyPool().submit(() -> 2).get());
        lazyPool().close();
    }

    @Test
    void lockThatIsHeldOutsideMovesNoClockAndChangesNoSchedule() throws Exception {
        var lock = new ReentrantLock();
        var held = new CountDownLatch(1);
        var outsider = new FutureTask<>(() -> {
            locked(lock, () -> {
                held.countDown();
                while (!lock.hasQueuedThreads()) {
                    Thread.sleep(1);
                }
            });
            return null;
        });
        new Thread(outsider).start();
        held.await();
        Simulation.run(() -> {
            Chan<Integer> passed = Chan.buffered(1);
            Go.go(() -> locked(lock, () -> passed.send(1)));
            assertFalse(Select.choose(ofHours(1), passed).none());
        });
        outsider.get();
    }

    @Test
    void notifyFromOutsideReachesASimulatedWaiter() throws Exception {
        Object monitor = new Object();
        var waiting = new CountDownLatch(1);
        var notified = new AtomicBoolean();
        var outsider = new FutureTask<>(() -> {
            waiting.await();
            synchronized (monitor) {
                notified.set(true);
                monitor.notify();
            }
            return null;
        });
        new Thread(outsider).start();
        Simulation.run(() -> {
            synchronized (monitor) {
                waiting.countDown();
                while (!notified.get()) {
                    monitor.wait();
                }
            }
        });
        outsider.get();
    }

    @Test
    void monitorIsTheRealOneAndIsReleasedByAnException() throws Exception {
        var owner = new Object() {
            synchronized long fail(long value) {
                assertTrue(Thread.holdsLock(this));
                if (value > 0) {
                    throw new IllegalStateException();
                }
                return value;
            }
        };
        Task check = () -> {
            assertEquals(-1, owner.fail(-1));
            assertThrows(IllegalStateException.class, () -> owner.fail(1));
            assertFalse(Thread.holdsLock(owner));
            assertThrows(IllegalMonitorStateException.class, owner::notify);
            assertThrows(IllegalMonitorStateException.class, owner::wait);
            assertThrows(IllegalArgumentException.class, () -> Thread.sleep(-1));
        };
        check.run();
        Simulation.explore(20, () -> together(check, check));
    }
}
