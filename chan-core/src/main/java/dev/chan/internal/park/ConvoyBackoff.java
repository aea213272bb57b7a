package dev.chan.internal.park;

/**
 * Breaks up the queue at a channel that is used as a lock. Without this, fifty goroutines that share a semaphore take
 * over ten times as long.
 *
 * <p>A thread that lets go of such a lock hands it to the first in the queue. If it soon wants the lock again it joins
 * the same queue, which then never gets shorter, and every turn costs a wake-up (Blasgen and others, "The convoy
 * phenomenon", 1979). So a thread that has just served a queue, and finds others still in it, stays out of it once, for
 * about as long as the queue needs to drain.
 */
public final class ConvoyBackoff {
    private static final long NANOS_PER_TURN = 2000;
    private static final long LONGEST_SLEEP = 10_000_000;

    private ConvoyBackoff() {}

    /** Under the lock: notes that the calling thread is serving the node that is ahead of this one. */
    public static void movedUp(WaitNode node) {
        node.movedUpBy = currentThreadMark();
    }

    /** The queue's first node is read without the lock, which at worst makes one sleep too many or too few. */
    public static void beforeJoining(WaitNode first, long deadline) {
        if (first.movedUpBy == currentThreadMark() && SchedulerHook.current() == null) {
            first.movedUpBy = 0;
            long drainTime = Math.min(first.queueLength * NANOS_PER_TURN, LONGEST_SLEEP);
            Backoff.sleep(Math.min(drainTime, Deadlines.remaining(deadline)));
        }
    }

    private static int currentThreadMark() {
        return (int) Thread.currentThread().threadId();
    }
}
