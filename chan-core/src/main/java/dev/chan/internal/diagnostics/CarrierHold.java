package dev.chan.internal.diagnostics;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.chan.internal.time.ServiceThread;
import java.lang.management.ManagementFactory;
import java.lang.management.PlatformManagedObject;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;

/**
 * Occupies every carrier thread for a moment, so that no virtual thread mounts or unmounts. JDK 25 can crash if one
 * does during a thread dump (JDK-8364343). Earlier JDKs read stacks in another way, and JDK 26 has the fix, so on those
 * a hold does nothing. It is for one platform thread, and one use.
 */
final class CarrierHold implements AutoCloseable {
    static final boolean IS_NEEDED = Runtime.version().feature() == 25;

    private static final long MILLIS_FOR_ONE_MORE = 50;

    // In case the dump should wait for a lock that a virtual thread has.
    private static final long MOST_MILLIS = 10_000;

    private final int carriers = IS_NEEDED ? askScheduler("getParallelism") : 0;
    private final Set<Long> holders = new HashSet<>();
    private final Semaphore held = new Semaphore(0);
    private final CountDownLatch released = new CountDownLatch(1);

    /** Returns false if a carrier is not to be had. The hold must be closed either way. */
    boolean acquire() throws InterruptedException {
        while (holders.size() < carriers) {
            Thread holder = ServiceThread.newVirtual(this::holdOne);
            holders.add(holder.threadId());
            holder.start();
        }
        for (int i = 0; i < carriers; i++) {
            if (!held.tryAcquire(MILLIS_FOR_ONE_MORE, MILLISECONDS)) {
                return false;
            }
        }
        // The scheduler can have more than its share at work for a while, after one was blocked in the system.
        return !IS_NEEDED || askScheduler("getMountedVirtualThreadCount") <= carriers;
    }

    boolean uses(long threadId) {
        return holders.contains(threadId);
    }

    @Override
    public void close() {
        released.countDown();
    }

    /** A stack walk calls back from native code, and a virtual thread that waits above that keeps its carrier. */
    private void holdOne() {
        StackWalker.getInstance().walk(unused -> {
            held.release();
            try {
                return released.await(MOST_MILLIS, MILLISECONDS);
            } catch (InterruptedException e) {
                return false;
            }
        });
    }

    /** By reflection, since the interface is newer than Java 21. */
    private static int askScheduler(String getter) {
        try {
            var type = Class.forName("jdk.management.VirtualThreadSchedulerMXBean")
                    .asSubclass(PlatformManagedObject.class);
            return (Integer) type.getMethod(getter).invoke(ManagementFactory.getPlatformMXBean(type));
        } catch (ReflectiveOperationException absent) {
            throw new UnsupportedOperationException(absent);
        }
    }
}
