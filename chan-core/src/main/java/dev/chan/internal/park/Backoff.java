package dev.chan.internal.park;

import dev.chan.internal.time.SystemClock;
import java.util.concurrent.locks.LockSupport;

/**
 * Exponential backoff, for a thread that needs another to finish a few instructions, such as those under a channel's lock.
 * It spins, then yields, and then sleeps for longer and longer. So it holds its carrier only briefly, whatever has become
 * of the other. To wait for a partner, which may take any time, there is {@link AdaptiveSpin}.
 */
public final class Backoff {
    private static final int SPIN_ROUNDS = 10;
    private static final int YIELD_ROUNDS = SPIN_ROUNDS + 8;
    private static final int SPIN_DOUBLINGS = 6;

    // By the time of a sleep the other thread has lost its processor, so sleeps grow to about a time slice. With more
    // carriers than cores, shorter ones bring back a crowd that keeps it, and the compiler, from running.
    private static final long FIRST_SLEEP = 250_000;
    private static final int SLEEP_DOUBLINGS = 5;
    private static final long LONGEST_SLEEP = FIRST_SLEEP << SLEEP_DOUBLINGS;

    // A busy system keeps a thread off its processor for many milliseconds, and that is no reason to say "not ready".
    private static final long MIN_STALL_TO_GIVE_UP = 250_000_000;

    // Long enough for the winner to get a run of operations out of the cache line. Otherwise the line changes cores
    // for every message.
    private static final int PAUSES_AFTER_LOST_RACE = 64;

    // They are part of a timed spin, and most of a short one.
    private static final int TWO_CLOCK_READS = 48;

    private Backoff() {}

    /** Whether this round's pause is a short spin, which is all that a fast path may take. */
    public static boolean isBrief(int round) {
        return round < SPIN_ROUNDS;
    }

    /** Pauses, for longer in each round, and returns the number of the next round. */
    public static int pause(int round) {
        if (isBrief(round)) {
            spin(1 << Math.min(round, SPIN_DOUBLINGS));
        } else if (round < YIELD_ROUNDS) {
            yieldCarrier();
        } else {
            sleep(FIRST_SLEEP << Math.min(round - YIELD_ROUNDS, SLEEP_DOUBLINGS));
        }
        return Math.min(round + 1, Integer.MAX_VALUE - 1);
    }

    /** Whether an operation with this timeout has paused enough. With 0 it is a "try", which must get its answer. */
    public static boolean shouldGiveUp(int round, long timeout) {
        if (timeout == 0 || round < YIELD_ROUNDS) {
            return false;
        }
        return Thread.currentThread().isInterrupted() || (isStall(round) && slept(round) >= timeout);
    }

    /** Whether the other thread has been away for longer than a busy system explains. */
    public static boolean isStall(int round) {
        return slept(round) >= MIN_STALL_TO_GIVE_UP;
    }

    private static long slept(int round) {
        return (round - YIELD_ROUNDS - SLEEP_DOUBLINGS) * LONGEST_SLEEP;
    }

    public static void afterLostRace() {
        spin(PAUSES_AFTER_LOST_RACE);
    }

    /** By the clock, since the length of a pause instruction differs a hundredfold among processors. */
    static void spinFor(int nanos) {
        long start = SystemClock.nanos();
        do {
            Thread.onSpinWait();
        } while (SystemClock.nanos() - start < nanos - TWO_CLOCK_READS);
    }

    @SuppressWarnings("ThreadPriorityCheck") // A yield is for speed and fairness; no result relies on it.
    static void yieldCarrier() {
        try {
            Thread.yield();
        } catch (OutOfMemoryError noRoomForTheStack) {
            // Then the thread goes on at once, as it does when it is pinned.
        }
    }

    /** Parks with the interrupt flag put aside, since that would end the park at once. */
    static void sleep(long nanos) {
        boolean interrupted = Thread.interrupted();
        try {
            LockSupport.parkNanos(nanos);
        } catch (OutOfMemoryError noRoomForTheTimer) {
            // A pause is only for speed, and may be cut short.
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private static void spin(int pauses) {
        for (int i = 0; i < pauses; i++) {
            Thread.onSpinWait();
        }
    }
}
