package dev.chan.internal.park;

import dev.chan.internal.time.SystemClock;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Keeps busy channels from starving other virtual threads, which the JDK does not preempt.
 *
 * <p>A carrier runs the threads that were woken on it before it looks at the scheduler's shared queues, where sleepers,
 * timeouts and new threads arrive. Threads that keep waking each other, or never have to wait, would hold it for ever,
 * and {@code Thread.yield} does not help, since it puts a thread back on the same carrier's queue. So now and then there
 * is a <em>round</em>, in which busy virtual threads take a short timed sleep and return through a shared queue. Only a sample of
 * their operations looks for a round, so the busiest leave first, and a thread that parks just once seldom pays. The
 * round ends when one of its own sleepers is back, since all who were ahead of that one have then had their turn.
 *
 * <p>The two fields are static because the carriers are the JVM's. They are written in races, which at worst start or
 * end a round once too often.
 */
public final class CooperativeYield {
    // About Go's time slice.
    private static final long MIN_INTERVAL = 10_000_000;
    private static final long MAX_INTERVAL = 100_000_000;

    // A round is long in a crowd, where each of thousands sleeps once. This keeps rounds to a twentieth of the time.
    private static final int INTERVAL_PER_DURATION = 20;
    private static final long SLEEP = 20_000;

    // Reading the clock costs as much as several sends, so only a sample of the operations does.
    private static final int PARKS_PER_CHECK = 16;
    private static final int OPERATIONS_PER_CHECK = 1024;
    private static final int SENDS_PER_CHECK = 4096;

    private static final long NONE = -1;

    private static volatile long roundStartedAt = NONE;
    private static volatile long nextRoundAt = SystemClock.nanos() + MIN_INTERVAL;

    private CooperativeYield() {}

    /** For a send that did not wait, and whose channel has numbered it anyway. */
    public static void afterSend(long position) {
        if ((position + 1) % SENDS_PER_CHECK == 0) {
            check();
        }
    }

    /** For any other operation that did not wait. It samples at random, since cores would have to share a count. */
    public static void afterOperation() {
        if (ThreadLocalRandom.current().nextInt(OPERATIONS_PER_CHECK) == 0) {
            check();
        }
    }

    /** Whether a thread that is about to park is one of those that {@link #check}. */
    static boolean samplesThisPark() {
        return ThreadLocalRandom.current().nextInt(PARKS_PER_CHECK) == 0;
    }

    static boolean isUnderWay() {
        return roundStartedAt != NONE && Thread.currentThread().isVirtual();
    }

    /** Starts a round if one is due, and takes part in any that is under way. */
    static void check() {
        if (!Thread.currentThread().isVirtual() || SchedulerHook.current() != null) {
            return;
        }
        long now = SystemClock.nanos();
        if (roundStartedAt == NONE && now >= nextRoundAt) {
            roundStartedAt = now;
        }
        long round = roundStartedAt;
        if (round != NONE) {
            takePart(round, now);
        }
    }

    private static void takePart(long round, long start) {
        do {
            Backoff.sleep(SLEEP); // again, if a stale permit cut it short
        } while (SystemClock.nanos() - start < SLEEP);
        if (round == roundStartedAt) {
            long now = SystemClock.nanos();
            nextRoundAt = now + Math.clamp((now - start) * INTERVAL_PER_DURATION, MIN_INTERVAL, MAX_INTERVAL);
            roundStartedAt = NONE;
        }
    }
}
