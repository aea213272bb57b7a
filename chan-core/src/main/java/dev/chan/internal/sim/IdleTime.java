package dev.chan.internal.sim;

import dev.chan.internal.time.SystemClock;

/** For how much real time nothing has been seen to happen. Not thread-safe. */
final class IdleTime {
    // A longer gap between two looks may be a pause of the whole process, in which nobody could have moved.
    private static final long LONGEST_GAP = 50_000_000;
    private static final int MIN_LOOKS = 8;

    private long looks;
    private long lastLook;
    private long nanos;

    void reset() {
        looks = 0;
        nanos = 0;
    }

    void look() {
        long now = SystemClock.nanos();
        nanos += looks++ == 0 ? 0 : Math.min(now - lastLook, LONGEST_GAP);
        lastLook = now;
    }

    long nanos() {
        return nanos;
    }

    /** It takes several looks too, so that no single gap decides a short wait. */
    boolean hasLasted(long wait) {
        return looks >= MIN_LOOKS && nanos >= wait;
    }
}
