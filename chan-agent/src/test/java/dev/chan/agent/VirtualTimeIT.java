package dev.chan.agent;

import static dev.chan.agent.Fixtures.START;
import static dev.chan.agent.Fixtures.locked;
import static dev.chan.agent.Fixtures.together;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.test.Simulation;
import java.time.Clock;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Calendar;
import java.util.Collections;
import java.util.Date;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Exchanger;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.Phaser;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.StampedLock;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@SuppressWarnings({"WaitNotInLoop", "JavaUtilDate", "ThreadPriorityCheck"}) // Each is what a test is about.
class VirtualTimeIT {
    private static final long HOUR_MILLIS = 3_600_000;

    private static Thread sleeper(Thread.Builder builder, int hours) {
        return builder.start(() -> LockSupport.parkNanos(HOURS.toNanos(hours)));
    }

    private static void whileHeldByAnother(Lock lock, Task task) throws Exception {
        locked(lock, () -> together(task));
    }

    static Stream<Task> waitsOfAnHour() {
        return Stream.of(
                () -> Thread.sleep(HOUR_MILLIS),
                () -> Thread.sleep(HOUR_MILLIS, 0),
                () -> Thread.sleep(ofHours(1)),
                () -> HOURS.sleep(1),
                () -> LockSupport.parkUntil(System.currentTimeMillis() + HOUR_MILLIS),
                () -> sleeper(Thread.ofPlatform(), 1).join(),
                () -> assertTrue(sleeper(Thread.ofVirtual(), 1).join(ofHours(2))),
                () -> {
                    Thread thread = sleeper(Thread.ofPlatform(), 2);
                    thread.join(HOUR_MILLIS);
                    assertEquals(Thread.State.TIMED_WAITING, thread.getState());
                    thread.interrupt();
                    thread.join();
                    assertFalse(thread.isAlive());
                },
                () -> {
                    Object monitor = new Object();
                    synchronized (monitor) {
                        monitor.wait(HOUR_MILLIS);
                    }
                },
                () -> {
                    Lock lock = new ReentrantLock();
                    whileHeldByAnother(lock, () -> assertFalse(lock.tryLock(1, HOURS)));
                },
                () -> {
                    var lock = new StampedLock();
                    whileHeldByAnother(lock.asWriteLock(), () -> assertEquals(0, lock.tryReadLock(1, HOURS)));
                },
                () -> {
                    Lock lock = new ReentrantLock();
                    locked(lock, () -> assertFalse(lock.newCondition().await(1, HOURS)));
                },
                () -> assertFalse(new CountDownLatch(1).await(1, HOURS)),
                () -> assertFalse(new Semaphore(0).tryAcquire(1, HOURS)),
                () -> assertNull(new ArrayBlockingQueue<>(1).poll(1, HOURS)),
                () -> assertNull(new SynchronousQueue<>().poll(1, HOURS)),
                () -> assertNull(new LinkedTransferQueue<>().poll(1, HOURS)),
                timesOut(() -> new CyclicBarrier(2).await(1, HOURS)),
                timesOut(() -> new Phaser(1).awaitAdvanceInterruptibly(0, 1, HOURS)),
                timesOut(() -> new Exchanger<>().exchange(1, 1, HOURS)),
                timesOut(() -> new FutureTask<>(() -> 1).get(1, HOURS)),
                timesOut(() -> new CompletableFuture<>().get(1, HOURS)),
                () -> assertThrows(
                        ExecutionException.class,
                        () -> new CompletableFuture<>().orTimeout(1, HOURS).get()),
                () -> assertEquals(
                        1,
                        new CompletableFuture<>().completeOnTimeout(1, 1, HOURS).get()),
                () -> CompletableFuture.runAsync(() -> {}, CompletableFuture.delayedExecutor(1, HOURS))
                        .get(),
                () -> IntStream.range(0, 2).parallel().forEach(i -> LockSupport.parkNanos(HOURS.toNanos(1))),
                () -> {
                    try (ScheduledExecutorService pool = Executors.newScheduledThreadPool(2)) {
                        var ticks = new CountDownLatch(60);
                        var unused = pool.scheduleAtFixedRate(ticks::countDown, 1, 1, MINUTES);
                        ticks.await();
                    }
                },
                () -> {
                    var timer = new Timer();
                    var fired = new CountDownLatch(1);
                    timer.schedule(
                            new TimerTask() {
                                @Override
                                public void run() {
                                    fired.countDown();
                                }
                            },
                            HOUR_MILLIS);
                    fired.await();
                    timer.cancel();
                });
    }

    private static Task timesOut(Task wait) {
        return () -> assertThrows(TimeoutException.class, wait::run);
    }

    @ParameterizedTest
    @MethodSource("waitsOfAnHour")
    void everyWaitTakesExactlyItsVirtualTime(Task wait) throws Exception {
        Simulation.explore(20, () -> {
            wait.run();
            assertEquals(START.plus(ofHours(1)), Time.now());
        });
    }

    @Test
    void everyClockIsVirtualInsideAndRealOutside() throws Exception {
        LongSupplier nanos = System::nanoTime;
        List<Supplier<Instant>> clocks = List.of(
                Instant::now,
                () -> Instant.ofEpochMilli(System.currentTimeMillis()),
                () -> Instant.ofEpochMilli(Clock.systemUTC().millis()),
                () -> Instant.ofEpochMilli(InstantSource.system().millis()),
                Clock.systemUTC()::instant,
                () -> new Date().toInstant(),
                () -> Calendar.getInstance().toInstant());
        Simulation.run(() -> {
            long before = nanos.getAsLong();
            Time.sleep(ofHours(1));
            assertEquals(HOURS.toNanos(1), nanos.getAsLong() - before);
            clocks.forEach(clock -> assertEquals(START.plus(ofHours(1)), clock.get()));
        });
        clocks.forEach(clock -> assertTrue(clock.get().isAfter(Instant.parse("2020-01-01T00:00:00Z"))));
    }

    @Test
    void interruptEndsEachKindOfWaitWithNoTimePassing() throws Exception {
        Object monitor = new Object();
        List<Task> waits = List.of(
                () -> Thread.sleep(HOUR_MILLIS),
                () -> new CountDownLatch(1).await(),
                () -> Thread.currentThread().join(),
                () -> {
                    synchronized (monitor) {
                        monitor.wait();
                    }
                },
                () -> {
                    synchronized (monitor) {
                        Chan.unbuffered().recv();
                    }
                });
        for (Task wait : waits) {
            Simulation.explore(50, () -> {
                Thread waiter = Go.go(() -> {
                    assertThrows(InterruptedException.class, wait::run);
                    assertFalse(Thread.interrupted());
                });
                waiter.interrupt();
                waiter.join();
                assertEquals(START, Instant.now());
            });
        }
    }

    /** Before JDK 24 each of these keeps a carrier. */
    @Test
    void manyMaySleepInsideMonitors() throws Exception {
        Simulation.explore(20, () -> {
            Task sleep = () -> {
                Object own = new Object();
                synchronized (own) {
                    Thread.sleep(HOUR_MILLIS);
                }
            };
            together(Collections.nCopies(Runtime.getRuntime().availableProcessors() + 4, sleep)
                    .toArray(Task[]::new));
            assertEquals(START.plus(ofHours(1)), Instant.now());
        });
    }

    @Test
    void loopThatSpinsLetsTimePass() throws Exception {
        for (Runnable pause : List.<Runnable>of(() -> {}, Thread::onSpinWait, Thread::yield)) {
            Simulation.explore(2, () -> {
                var done = new AtomicBoolean();
                Go.after(ofMillis(1), () -> done.set(true));
                while (!done.get()) {
                    pause.run();
                }
                assertEquals(START.plusMillis(1), Instant.now());
            });
        }
        Simulation.run(() -> {
            long end = System.nanoTime() + MILLISECONDS.toNanos(5);
            int looks = 0;
            while (System.nanoTime() < end) {
                looks++;
            }
            assertTrue(looks > 0 && Instant.now().isBefore(START.plusMillis(6)));
        });
    }

    @Test
    void longLoopOfWorkLetsNoTimePass() throws Exception {
        Simulation.run(() -> {
            var count = new AtomicInteger();
            var work = CompletableFuture.runAsync(() -> {
                while (count.get() < 1_100_000) {
                    count.incrementAndGet();
                }
            });
            work.get(1, MILLISECONDS);
            assertEquals(START, Instant.now());
        });
    }
}
