package dev.chan;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Keeps busy channels from starving other virtual threads.
 *
 * <p>A carrier runs the threads that were woken on it before it looks at the scheduler's shared queues, where sleepers,
 * timeouts and new threads arrive. Threads that keep waking each other, or keep spinning with success, would hold it for
 * ever. So now and then there is a breather: a virtual thread that has to wait takes a short timed nap, from which it
 * returns through a shared queue. The breather ends when one of its own nappers is back, since all who were ahead of
 * that one in the queue have then had their turn.
 */
final class Breather {
    // About Go's time slice.
    private static final long MIN_INTERVAL = 10_000_000;
    private static final long MAX_INTERVAL = 100_000_000;

    // A crowd takes long to nap, so it naps seldom: this keeps breathers to a twentieth of the time (chain-0).
    private static final int INTERVAL_PER_DURATION = 20;
    private static final long NAP = 20_000;

    private static final int WAITS_PER_REVIEW = 32;

    /** A breather, known by when it began. */
    private record Current(long began) {}

    // Both are written in races, which at worst start or end a breather once too often.
    private static volatile @Nullable Current current;
    private static volatile long nextDue = Clock.now() + MIN_INTERVAL;

    private Breather() {}

    /** Called every so many waits, so that a program that seldom waits seldom naps. */
    static void review(long now) {
        if (current == null && now - nextDue >= 0 && Thread.currentThread().isVirtual()) {
            current = new Current(now);
        }
    }

    static boolean isDue() {
        return current != null && Thread.currentThread().isVirtual();
    }

    /** For a thread that is in line, and has not yet asked to be woken. */
    static void takeIfDue() {
        // Not every wait lingers first, so those that park are sampled too.
        if (ThreadLocalRandom.current().nextInt(WAITS_PER_REVIEW) == 0) {
            review(Clock.now());
        }
        Current joined = current;
        if (joined == null || !Thread.currentThread().isVirtual()) {
            return;
        }
        long start = Clock.now();
        do {
            LockSupport.parkNanos(NAP); // again, if a stale permit cut it short
        } while (Clock.now() - start < NAP && !Thread.currentThread().isInterrupted());
        if (joined.equals(current)) {
            long now = Clock.now();
            nextDue = now + Math.clamp((now - start) * INTERVAL_PER_DURATION, MIN_INTERVAL, MAX_INTERVAL);
            current = null;
        }
    }
}
