package dev.chan.internal.park;

import dev.chan.internal.time.SystemClock;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Keeps busy channels from starving other virtual threads.
 *
 * <p>A carrier runs the threads that were woken on it before it looks at the scheduler's shared queues, where sleepers,
 * timeouts and new threads arrive. Threads that keep waking each other, or never have to wait, would hold it for ever. So
 * now and then there is a breather: busy virtual threads take a short timed nap, from which they return through a shared
 * queue. The breather ends when one of its own nappers is back, since all who were ahead of that one in the queue have
 * then had their turn.
 */
public final class CooperativeYield {
    // About Go's time slice.
    private static final long MIN_INTERVAL = 10_000_000;
    private static final long MAX_INTERVAL = 100_000_000;

    // A crowd takes long to nap, so it naps seldom: this keeps breathers to a twentieth of the time (chain-0).
    private static final int INTERVAL_PER_DURATION = 20;
    private static final long NAP = 20_000;
    private static final int CALLS_PER_REVIEW = 32;
    private static final long NONE = -1;

    // When the current breather began. Both are written in races, which at worst start or end one once too often.
    private static volatile long current = NONE;
    private static volatile long nextDue = SystemClock.nanos() + MIN_INTERVAL;

    private CooperativeYield() {}

    /** Called every so many waits, so that a program that seldom waits seldom naps. */
    static void review(long now) {
        if (current == NONE && now >= nextDue && Thread.currentThread().isVirtual()) {
            current = now;
        }
    }

    static boolean isDue() {
        return current != NONE && Thread.currentThread().isVirtual();
    }

    /** For a thread that has just done many operations without waiting. */
    public static void afterMany() {
        review(SystemClock.nanos());
        takeIfDue();
    }

    /** As {@link #afterMany}, for an operation that nobody counts. */
    public static void afterOne() {
        if (standsForMany()) {
            afterMany();
        }
    }

    /** True for one operation in a thousand, at random, since a count would be one more write for cores to share. */
    public static boolean standsForMany() {
        return ThreadLocalRandom.current().nextInt(CALLS_PER_REVIEW * CALLS_PER_REVIEW) == 0;
    }

    /**
     * For a thread that is in line, and has not yet asked to be woken. The first ever to wait in a room will mostly sleep
     * for long anyway (daisy), so it seldom naps.
     */
    static void beforeSleep(boolean firstInRoom) {
        if (ThreadLocalRandom.current().nextInt(CALLS_PER_REVIEW) == 0) {
            afterMany();
        } else if (!firstInRoom) {
            takeIfDue();
        }
    }

    private static void takeIfDue() {
        long joined = current;
        if (joined == NONE || !Thread.currentThread().isVirtual() || SchedulerHook.current() != null) {
            return;
        }
        long start = SystemClock.nanos();
        do {
            Backoff.nap(NAP); // again, if a stale permit cut it short
        } while (SystemClock.nanos() - start < NAP);
        if (joined == current) {
            long now = SystemClock.nanos();
            nextDue = now + Math.clamp((now - start) * INTERVAL_PER_DURATION, MIN_INTERVAL, MAX_INTERVAL);
            current = NONE;
        }
    }
}
