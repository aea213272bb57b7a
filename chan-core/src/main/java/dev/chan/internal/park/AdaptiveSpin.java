package dev.chan.internal.park;

import dev.chan.internal.time.SystemClock;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Whether, and for how long, a thread spins before it parks. That pays when its partner is running on another core, since
 * parking and waking costs as much as dozens of messages. Spinning is paid for from the channel's budget, which grows only by
 * the parks that it saves and by a rare grant. So it cannot waste much more than it has saved, and a service that is mostly
 * idle soon stops.
 *
 * <p>A thread that has spun in vain yields once, in case its partner is waiting for its core. Without that, a chain of platform
 * threads takes twice as long, and a select over four senders half as long again. With no budget only a platform thread
 * does so, since a virtual thread's yield costs about as much as its park.
 *
 * <p>An instance is one thread's one wait. What a channel has learned is its <em>history</em>, packed into one int to keep
 * channels small. Nothing here bears on correctness, so histories are written in races, and only when they change.
 */
public final class AdaptiveSpin {
    private static final boolean ONE_CORE = Runtime.getRuntime().availableProcessors() == 1;

    // A wait may use half the budget. Half of this outlasts the waking of an idle core, without which two partners that
    // have begun to park would never find each other running.
    private static final int FULL_BUDGET = 64_000;

    // About what it costs to park a thread and wake it on another core.
    private static final int PARK_NANOS = 1000;
    private static final int PLATFORM_PARK_NANOS = 6000;

    // All channels together get one grant in an interval. That doubles with each grant, and starts again when a
    // channel has earned a full budget. So where spinning never pays, grants cost under half a percent of one core.
    private static final int SHORTEST_INTERVAL = 1_000_000;
    private static final int LONGEST_INTERVAL = 16_000_000;
    private static final int WAITS_PER_REVIEW = 32;

    // A look at the channel takes its cache lines from the partner. So behind a fast stream the pause between looks
    // doubles, and values build up meanwhile; when they come singly it halves, for the sake of latency.
    private static final int SHORTEST_PAUSE = 64;
    private static final int MAX_DOUBLINGS = 6;
    private static final int FAST_STREAM_NANOS = 256;

    // The parts of a history, which is 0 until the channel's first wait.
    private static final int BUDGET = 0xFFFF;
    private static final int DOUBLINGS_SHIFT = 16;
    private static final int DOUBLINGS = 7 << DOUBLINGS_SHIFT;
    private static final int WAITED = 1 << 19;

    // Many channels are waited on only once, as for a reply, and so could learn nothing. They share this.
    private static int ofFirstWaits = WAITED;

    // Static because the cores are the JVM's.
    private static volatile long lastGrant = -LONGEST_INTERVAL;
    private static volatile int grantInterval = SHORTEST_INTERVAL;

    // Null for a first wait.
    private final @Nullable Waitable channel;
    private final int pauseNanos;
    private final int allowance;
    private int spun;
    private boolean gaveUp;

    private AdaptiveSpin(@Nullable Waitable channel, int history) {
        this.channel = channel;
        this.pauseNanos = pauseNanos(history);
        this.allowance = (history & BUDGET) / 2;
    }

    /** Returns null if the thread had better park at once, as it must in a simulation or when others need its carrier. */
    public static @Nullable AdaptiveSpin begin(Waitable waitingOn) {
        if (SchedulerHook.current() != null) {
            return null;
        }
        Waitable channel = waitingOn;
        if (waitingOn.spinHistory() == 0) {
            waitingOn.setSpinHistory(WAITED);
            channel = null;
        }
        // At random, since a count would be one more write for cores to share.
        if (ThreadLocalRandom.current().nextInt(WAITS_PER_REVIEW) == 0) {
            review(channel);
        }
        int history = load(channel);
        boolean worthwhile = (history & BUDGET) >= 2 * pauseNanos(history)
                || !Thread.currentThread().isVirtual();
        return worthwhile && !CooperativeYield.isUnderWay() ? new AdaptiveSpin(channel, history) : null;
    }

    /** Gives another chance to a channel where spinning has stopped paying off. */
    private static void review(@Nullable Waitable channel) {
        int history = load(channel);
        long now = SystemClock.nanos();
        if (!ONE_CORE && (history & BUDGET) < FULL_BUDGET / 2 && now - lastGrant >= grantInterval) {
            lastGrant = now;
            grantInterval = Math.min(2 * grantInterval, LONGEST_INTERVAL);
            store(channel, withBudget(history, FULL_BUDGET - 1)); // Full only once it has paid.
        }
    }

    /** Whether nobody has waited on the channel before. */
    public boolean isFirstWait() {
        return channel == null;
    }

    /** Lets a moment pass, after which the caller looks again; or returns false, and the caller parks. */
    public boolean pause() {
        if (spun + pauseNanos <= allowance) {
            Backoff.spinFor(pauseNanos);
            spun += pauseNanos;
            return true;
        }
        if (gaveUp) {
            return false;
        }
        gaveUp = true;
        int history = load(channel);
        store(channel, withBudget(history, (history & BUDGET) - spun));
        Backoff.yieldCarrier();
        return true;
    }

    /** Notes that the channel was ready after the last pause, and for how many more operations like this one. */
    public void paidOff(int backlog, int capacity) {
        if (spun > 0 && !gaveUp) {
            int history = load(channel);
            int saved = Thread.currentThread().isVirtual() ? PARK_NANOS : PLATFORM_PARK_NANOS;
            int earned = (history & BUDGET) + saved + pauseNanos - spun;
            if (earned >= FULL_BUDGET && (history & BUDGET) < FULL_BUDGET && grantInterval != SHORTEST_INTERVAL) {
                grantInterval = SHORTEST_INTERVAL;
            }
            history = withBudget(history, earned);
            boolean waitLonger = backlog >= pauseNanos / FAST_STREAM_NANOS && backlog < capacity - 1;
            int doublings = Math.clamp(doublings(history) + (waitLonger ? 1 : -1), 0, MAX_DOUBLINGS);
            store(channel, (history & ~DOUBLINGS) | (doublings << DOUBLINGS_SHIFT));
        }
    }

    /**
     * For one end of a buffer that has nearly caught up with the other. Behind a fast stream it falls back a little, or
     * the two would fight over each cache line.
     */
    public static void fallBack(int history) {
        if (doublings(history) > 1 && (history & BUDGET) > FULL_BUDGET / 4) {
            Backoff.spinFor(pauseNanos(history) / 2);
        }
    }

    private static int load(@Nullable Waitable channel) {
        return channel == null ? ofFirstWaits : channel.spinHistory();
    }

    private static void store(@Nullable Waitable channel, int history) {
        if (history == load(channel)) {
            return;
        }
        if (channel == null) {
            ofFirstWaits = history;
        } else {
            channel.setSpinHistory(history);
        }
    }

    private static int doublings(int history) {
        return (history & DOUBLINGS) >> DOUBLINGS_SHIFT;
    }

    private static int pauseNanos(int history) {
        return SHORTEST_PAUSE << doublings(history);
    }

    private static int withBudget(int history, int nanos) {
        return (history & ~BUDGET) | Math.clamp(nanos, 0, FULL_BUDGET);
    }
}
