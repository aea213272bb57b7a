package dev.chan.agent.hooks;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * What {@code java.util.concurrent} and programs call in place of {@link LockSupport}. Every wait of that package ends here.
 * The JDK's I/O parks too, but is not rewritten, and so stays in real time.
 */
public final class Parks {
    private Parks() {}

    public static void park() {
        if (!parkSimulated(null, -1)) {
            LockSupport.park();
        }
    }

    public static void park(@Nullable Object blocker) {
        if (!parkSimulated(blocker, -1)) {
            LockSupport.park(blocker);
        }
    }

    public static void parkNanos(long nanos) {
        if (nanos > 0 && !parkSimulated(null, nanos)) {
            LockSupport.parkNanos(nanos);
        }
    }

    public static void parkNanos(@Nullable Object blocker, long nanos) {
        if (nanos > 0 && !parkSimulated(blocker, nanos)) {
            LockSupport.parkNanos(blocker, nanos);
        }
    }

    public static void parkUntil(long deadline) {
        if (!Participants.isSimulated() || !parkSimulated(null, nanosUntil(deadline))) {
            LockSupport.parkUntil(deadline);
        }
    }

    public static void parkUntil(@Nullable Object blocker, long deadline) {
        if (!Participants.isSimulated() || !parkSimulated(blocker, nanosUntil(deadline))) {
            LockSupport.parkUntil(blocker, deadline);
        }
    }

    private static long nanosUntil(long deadline) {
        long now = Clocks.currentTimeMillis();
        return deadline <= now ? 0 : TimeUnit.MILLISECONDS.toNanos(deadline - now);
    }

    public static void unpark(@Nullable Thread thread) {
        Participant target = thread == null ? null : Participants.of(thread);
        if (target != null && target.unpark()) {
            return;
        }
        Participant self = Participants.simulated();
        if (self != null && thread != null && !self.isSibling(thread)) {
            self.involveOutsiders(true);
        }
        LockSupport.unpark(thread);
    }

    /** A fork-join pool parks through the JDK's {@code Unsafe}, which for its platform threads does the same. */
    public static void parkDirectly(Object unsafe, boolean absolute, long time) {
        if (absolute) {
            parkUntil(time);
        } else if (time == 0) {
            park();
        } else {
            parkNanos(time);
        }
    }

    public static void unparkDirectly(Object unsafe, @Nullable Object thread) {
        unpark((Thread) thread);
    }

    private static boolean parkSimulated(@Nullable Object given, long nanos) {
        Participant self = Participants.simulated();
        if (self == null) {
            return false;
        }
        Object blocker = given != null ? given : LockSupport.getBlocker(Thread.currentThread());
        if (!isHeldOutside(self, blocker)) {
            self.park(blocker, nanos);
            return true;
        }
        if (nanos < 0) {
            return false;
        }
        // The caller times its wait by the virtual clock, which has to catch up if the real wait runs out.
        long start = System.nanoTime();
        LockSupport.parkNanos(blocker, nanos);
        if (System.nanoTime() - start >= nanos) {
            self.park(blocker, nanos);
        }
        return true;
    }

    /**
     * A logger's lock, say, is shared with the whole JVM. Waiting for a thread outside must neither switch threads nor move
     * the clock, so it is a real wait.
     */
    private static boolean isHeldOutside(Participant self, @Nullable Object blocker) {
        Thread ahead = JdkInternals.ownerOf(blocker);
        if (ahead == null
                && blocker instanceof AbstractQueuedSynchronizer lock
                && lock.getClass().getNestHost() == ReentrantLock.class) {
            // With no owner, the lock is on its way to the head of its queue. If that is the caller, a thread outside
            // is in the middle of taking or releasing it, since a simulated one never stops there.
            ahead = lock.getFirstQueuedThread();
            if (ahead == null || ahead.threadId() == Thread.currentThread().threadId()) {
                return true;
            }
        }
        return ahead != null && !self.isSibling(ahead) && ahead.isAlive();
    }
}
