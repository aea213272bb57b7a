package dev.chan.internal.diagnostics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.chan.internal.time.SystemClock;
import java.lang.management.ManagementFactory;
import java.lang.management.PlatformManagedObject;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;

/**
 * Occupies every carrier thread for a moment, so that no virtual thread mounts or unmounts. JDK 25 can crash if one
 * does during a thread dump (JDK-8364343).
 */
final class CarrierHold {
    static final boolean IS_NEEDED = Runtime.version().feature() >= 25;

    private static final String SCHEDULER = "jdk.management.VirtualThreadSchedulerMXBean";
    private static final long LONGEST_WAIT_FOR_ONE_MORE = 50_000_000;

    // In case the work should wait for a lock that a virtual thread has.
    private static final long LONGEST_HOLD = 10_000_000_000L;

    // All holds together take a twentieth of the time at most, beyond a first 200 ms.
    private static final int REST_PER_HOLD = 20;
    private static final long REST_IN_HAND = REST_PER_HOLD * 200_000_000L;

    // Guarded by the class, which only platform threads lock.
    private static long restedAt = -REST_IN_HAND;

    private final Semaphore held = new Semaphore(0);
    private final CountDownLatch over = new CountDownLatch(1);

    private CarrierHold() {}

    /** Returns false, with the work not done, if a carrier is not to be had or the last hold was too recent. */
    static boolean tryRun(Runnable work) {
        return CompletableFuture.supplyAsync(
                        () -> tryInTurn(work), task -> Helpers.platform().start(task))
                .join();
    }

    private static synchronized boolean tryInTurn(Runnable work) {
        if (SystemClock.nanos() < restedAt) {
            return false;
        }
        int carriers = askScheduler("getParallelism");
        long began = SystemClock.nanos();
        var hold = new CarrierHold();
        try {
            boolean gathered = hold.gather(carriers);
            if (gathered) {
                work.run();
            }
            return gathered;
        } catch (InterruptedException e) {
            return false;
        } finally {
            hold.over.countDown();
            long now = SystemClock.nanos();
            restedAt = Math.max(restedAt, now - REST_IN_HAND) + REST_PER_HOLD * (now - began);
        }
    }

    /** The scheduler can have more than its share at work for a while, after one was blocked in the system. */
    private boolean gather(int carriers) throws InterruptedException {
        for (int i = 0; i < carriers; i++) {
            Helpers.virtual().start(this::keepOne);
        }
        for (int i = 0; i < carriers; i++) {
            if (!held.tryAcquire(LONGEST_WAIT_FOR_ONE_MORE, NANOSECONDS)) {
                return false;
            }
        }
        return askScheduler("getMountedVirtualThreadCount") <= carriers;
    }

    /** A stack walk calls back from native code, and a virtual thread that waits above that keeps its carrier. */
    private void keepOne() {
        StackWalker.getInstance().walk(unused -> {
            held.release();
            try {
                return over.await(LONGEST_HOLD, NANOSECONDS);
            } catch (InterruptedException e) {
                return false;
            }
        });
    }

    /** By reflection, since the interface is newer than Java 21. */
    private static int askScheduler(String getter) {
        try {
            var type = Class.forName(SCHEDULER).asSubclass(PlatformManagedObject.class);
            return (Integer) type.getMethod(getter).invoke(ManagementFactory.getPlatformMXBean(type));
        } catch (ReflectiveOperationException absent) {
            throw new UnsupportedOperationException(absent);
        }
    }
}
