package dev.chan.internal.park;

import dev.chan.internal.time.SystemClock;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

public final class AdaptiveSpin {
    private static final int CORES = Runtime.getRuntime().availableProcessors();
    private static final int FULL_BUDGET = 64_000;
    private static final int PARK_NANOS = 1000;
    private static final int PLATFORM_PARK_NANOS = 6000;
    private static final long GRANT_INTERVAL = 4_000_000 / CORES;
    private static final int WAITS_PER_REVIEW = 32;
    private static final int SHORTEST_PAUSE = 96;
    private static final int MAX_DOUBLINGS = 5;
    private static final int FAST_STREAM_NANOS = 256;
    private static final int YIELDS = 3;
    private static final int QUICK_YIELD_NANOS = 4000;

    private static final int BUDGET = 0xFFFF;
    private static final int DOUBLINGS_SHIFT = 16;
    private static final int DOUBLINGS = 7 << DOUBLINGS_SHIFT;
    private static final int YIELDS_FAIL = 1 << 19;
    private static final int WAITED = 1 << 20;

    private static int firstWaits = WAITED;
    private static volatile long lastGrant = SystemClock.nanos() - GRANT_INTERVAL;

    private final @Nullable Waitable channel;
    private int history;
    private int spun;
    private int yields;

    private AdaptiveSpin(@Nullable Waitable channel, int history) {
        this.channel = channel;
        this.history = history;
    }

    public static @Nullable AdaptiveSpin begin(Waitable channel) {
        if (SchedulerHook.current() != null) {
            return null;
        }
        int history = channel.spinHistory();
        boolean first = history == 0;
        if (first) {
            channel.setSpinHistory(WAITED);
            history = firstWaits;
        }
        if (ThreadLocalRandom.current().nextInt(WAITS_PER_REVIEW) == 0) {
            history = review(history, first);
            save(first ? null : channel, history);
        }
        boolean worthwhile = (history & YIELDS_FAIL) == 0 || (history & BUDGET) >= 2 * pauseNanos(history);
        return worthwhile && !CooperativeYield.isUnderWay() ? new AdaptiveSpin(first ? null : channel, history) : null;
    }

    private static int review(int history, boolean first) {
        long now = SystemClock.nanos();
        history &= ~YIELDS_FAIL;
        if (first && yieldFindsCrowd()) {
            return withBudget(history, 0);
        }
        if (CORES > 1 && (history & BUDGET) < FULL_BUDGET / 2 && now - lastGrant >= GRANT_INTERVAL) {
            lastGrant = now;
            return withBudget(history, FULL_BUDGET);
        }
        return history;
    }

    public boolean isFirstWait() {
        return channel == null;
    }

    public boolean pause() {
        if (yields == 0) {
            int pause = pauseNanos(history);
            if (spun + pause <= (history & BUDGET) / 2) {
                Backoff.spinFor(pause);
                spun += pause;
                return true;
            }
            history = withBudget(history, (history & BUDGET) - spun);
        }
        if (yields >= YIELDS || (history & YIELDS_FAIL) != 0) {
            save(channel, history | YIELDS_FAIL);
            return false;
        }
        yields = yieldFindsCrowd() ? YIELDS : yields + 1;
        return true;
    }

    private static boolean yieldFindsCrowd() {
        long start = SystemClock.nanos();
        Backoff.yieldCarrier();
        return Thread.currentThread().isVirtual() && SystemClock.nanos() - start > QUICK_YIELD_NANOS;
    }

    public void paidOff(int backlog, int capacity) {
        if (yields == 0 && spun > 0) {
            int pause = pauseNanos(history);
            int saved = Thread.currentThread().isVirtual() ? PARK_NANOS : PLATFORM_PARK_NANOS;
            history = withBudget(history, (history & BUDGET) + saved + pause - spun);
            boolean waitLonger = backlog >= pause / FAST_STREAM_NANOS && backlog < capacity - 1;
            int doublings = Math.clamp(doublings(history) + (waitLonger ? 1 : -1), 0, MAX_DOUBLINGS);
            history = (history & ~DOUBLINGS) | (doublings << DOUBLINGS_SHIFT);
        }
        save(channel, history);
    }

    public static void fallBack(int history) {
        if (doublings(history) > 1 && (history & BUDGET) > FULL_BUDGET / 4) {
            Backoff.spinFor(pauseNanos(history) / 2);
        }
    }

    private static void save(@Nullable Waitable channel, int history) {
        if (channel == null) {
            if (firstWaits != history) {
                firstWaits = history;
            }
        } else if (channel.spinHistory() != history) {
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
