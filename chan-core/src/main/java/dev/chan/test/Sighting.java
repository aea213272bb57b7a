package dev.chan.test;

import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

/**
 * What a goroutine that is away was seen doing. Its thread may move while it is looked at, so a sighting counts only if a
 * second one agrees.
 *
 * @param onALock it waits for what only another thread can give it, and not for real time or for input
 * @param lags it may have been let go already, since the JDK shows that only after another thread has run
 */
record Sighting(Thread.State state, boolean onALock, boolean lags) {
    private static final Set<String> SYNCHRONIZERS = Set.of(
            "ReentrantLock",
            "ReentrantReadWriteLock",
            "StampedLock",
            "AbstractQueuedSynchronizer",
            "CountDownLatch",
            "Semaphore");

    /**
     * One that waits on its carrier still shows as waiting for a moment after the carrier has woken. And a thread is dead a
     * moment before its joiners are woken, so they lag if one has just ended.
     */
    static Sighting of(Thread thread, boolean oneHasEnded) {
        Thread.State state = thread.getState();
        return switch (state) {
            case BLOCKED -> new Sighting(state, true, true);
            case WAITING, TIMED_WAITING ->
                new Sighting(
                        state,
                        state == Thread.State.WAITING && isAtASynchronizer(thread),
                        Obstacles.hasACarrier(thread) || (oneHasEnded && isJoining(thread)));
            default -> new Sighting(state, false, false);
        };
    }

    private static boolean isAtASynchronizer(Thread thread) {
        Object blocker = LockSupport.getBlocker(thread);
        return blocker != null
                && SYNCHRONIZERS.contains(blocker.getClass().getNestHost().getSimpleName());
    }

    private static boolean isJoining(Thread thread) {
        return Arrays.stream(thread.getStackTrace())
                .anyMatch(frame -> frame.getClassName().equals("java.lang.Thread")
                        && frame.getMethodName().equals("join"));
    }
}
