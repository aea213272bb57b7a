package dev.chan;

/**
 * Waits for another thread that will soon be done: it holds a channel's lock, or has claimed a slot.
 *
 * <p>That thread is on a processor, unless the operating system has just taken it off. So a virtual thread gains
 * nothing by giving up its carrier here, and must not, since it may hold the lock itself.
 */
final class Backoff {
    private static final int MAX_DOUBLINGS = 6;

    // Long enough for the winner to get a run of operations out of the cache line (4x4-inf).
    private static final int PAUSES_AFTER_LOST_RACE = 64;

    private Backoff() {}

    /** Pauses, for longer in each round, and returns the number of the next round. */
    @SuppressWarnings("ThreadPriorityCheck") // The yield is a courtesy to a preempted thread; nothing relies on it.
    static int pause(int round) {
        if (round >= MAX_DOUBLINGS && !Thread.currentThread().isVirtual()) {
            Thread.yield();
        } else {
            spin(1 << round);
        }
        return Math.min(round + 1, MAX_DOUBLINGS);
    }

    static void afterLostRace() {
        spin(PAUSES_AFTER_LOST_RACE);
    }

    private static void spin(int pauses) {
        for (int i = 0; i < pauses; i++) {
            Thread.onSpinWait();
        }
    }
}
