package dev.chan.internal.sim;

/**
 * Notices that a thread does nothing but read flags or the clock, or yield. Virtual time moves only when nobody can run, so a
 * correct loop that spins until a sleeper wakes would otherwise never end. Such a thread pauses, and if nobody else can run
 * a little time passes. The pauses grow slowly, since a long loop that merely looks like this must not set off a timeout.
 * Only its own thread writes this.
 */
final class Polling {
    static final int READ = 1;
    static final int YIELD = 10;

    private static final int BEFORE_A_PAUSE = 1_000;
    private static final long FIRST_PAUSE = 1_000;
    private static final long LONGEST_PAUSE = 1_000_000_000;

    private int reads;
    private int yields;
    private long pause = FIRST_PAUSE;
    private boolean readsTheClock;

    /** Counts a read or a yield, and says whether it is time for a pause. */
    boolean isDueAfter(int weight) {
        if (weight == YIELD) {
            yields += weight;
        } else {
            reads += weight;
        }
        if (reads + yields < BEFORE_A_PAUSE) {
            return false;
        }
        reads = 0;
        yields = 0;
        pause = Math.min(pause + pause / 32, LONGEST_PAUSE);
        return true;
    }

    /** Yields still count, since a loop that yields is waiting for somebody, whatever else it does. */
    void sawProgress() {
        reads = 0;
        pause = FIRST_PAUSE;
        readsTheClock = false;
    }

    void sawClockRead() {
        readsTheClock = true;
    }

    boolean readsTheClock() {
        return readsTheClock;
    }

    long pause() {
        return pause;
    }
}
