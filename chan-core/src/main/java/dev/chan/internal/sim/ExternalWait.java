package dev.chan.internal.sim;

import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

/** What a thread that is blocked outside the scheduler waits for, and how much real time it gets for that. */
enum ExternalWait {
    /** A lock, condition, latch or semaphore. The JDK shows its waiter as runnable before the releasing call returns. */
    SYNCHRONIZER(0, 1_000),

    /** A monitor, a join, or a wait that keeps its carrier. The JDK shows a release only after another thread has run. */
    MONITOR_OR_JOIN(250, 1_000),

    /** A future or another of the JDK's waits for a thread, which may well be one outside the simulation. */
    OTHER_THREAD(250, 30_000),

    /** A sleep, a timed wait, I/O or a computation, all of which may end by themselves. */
    REAL_TIME(3_000, 30_000);

    private static final Set<String> SYNCHRONIZERS = Set.of(
            "ReentrantLock",
            "ReentrantReadWriteLock",
            "StampedLock",
            "AbstractQueuedSynchronizer",
            "CountDownLatch",
            "Semaphore");

    final long beforeTheClockMoves;
    final long beforeADeadlock;

    ExternalWait(long millisBeforeTheClockMoves, long millisBeforeADeadlock) {
        beforeTheClockMoves = millisBeforeTheClockMoves * 1_000_000;
        beforeADeadlock = millisBeforeADeadlock * 1_000_000;
    }

    /** The thread may move while it is looked at, so an answer counts only if the next one agrees. */
    static ExternalWait of(Thread thread) {
        Thread.State state = thread.getState();
        if (state != Thread.State.WAITING) {
            return state == Thread.State.BLOCKED ? MONITOR_OR_JOIN : REAL_TIME;
        }
        StackTraceElement[] stack = thread.getStackTrace();
        if (isIn(stack, "java.lang.Thread", "join")) {
            return MONITOR_OR_JOIN;
        }
        Object blocker = LockSupport.getBlocker(thread);
        if (blocker == null) {
            return isIn(stack, "java.lang.Object", "wait") ? OTHER_THREAD : REAL_TIME;
        }
        if (!SYNCHRONIZERS.contains(blocker.getClass().getNestHost().getSimpleName())) {
            return OTHER_THREAD;
        }
        return Carriers.isMounted(thread) ? MONITOR_OR_JOIN : SYNCHRONIZER;
    }

    private static boolean isIn(StackTraceElement[] stack, String type, String method) {
        return Arrays.stream(stack)
                .anyMatch(frame -> frame.getClassName().equals(type)
                        && frame.getMethodName().equals(method));
    }
}
