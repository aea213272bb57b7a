package dev.chan.internal.park;

/**
 * Breaks up the line at a channel that is used as a lock (semaphore).
 *
 * <p>A thread that lets go of a lock hands it to the first in line. If it soon wants the lock again it joins the same
 * line, which then never gets shorter, and every turn costs a wake-up (Blasgen and others, "The convoy phenomenon",
 * 1979). So a thread that has just served a line, and finds others still in it, keeps out of it once, for about as long
 * as the line needs to drain.
 */
final class ConvoyBackoff {
    private static final long NANOS_PER_TURN = 2000;
    private static final long LONGEST_NAP = 10_000_000;

    private ConvoyBackoff() {}

    /** Under the lock: notes that the calling thread has served the waiter that was ahead of this one. */
    static void movedUp(WaitNode first) {
        first.movedUpBy = mark();
    }

    /** Reads the line's first waiter in a race, which at worst makes one nap too many or too few. */
    static void keepOut(WaitNode first, long deadline) {
        if (first.movedUpBy == mark() && SchedulerHook.current() == null) {
            first.movedUpBy = 0;
            Backoff.nap(
                    Math.min(Math.min(first.lineLength * NANOS_PER_TURN, LONGEST_NAP), Deadlines.remaining(deadline)));
        }
    }

    private static int mark() {
        return (int) Thread.currentThread().threadId();
    }
}
