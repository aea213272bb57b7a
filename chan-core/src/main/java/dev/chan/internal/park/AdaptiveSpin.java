package dev.chan.internal.park;

import dev.chan.internal.time.SystemClock;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * What a room has learned about waiting. Parking and waking a thread costs as much as dozens of messages, so a thread
 * that finds the room not ready first lingers, in whichever ways have lately paid off here:
 *
 * <ol>
 *   <li>It <b>spins</b>, which pays when its partner is running on another core. Spinning is paid for from a balance,
 *       which grows only by the parks that it saves and by a rare grant. So it cannot waste much more than it has saved.
 *   <li>It <b>yields</b> a few times, which pays when its partner is queued for the same carrier.
 * </ol>
 *
 * A lingering thread is not in line, and is owed nothing. Nothing here bears on correctness, so the fields are written
 * in races, and only when they change. They are a superclass's fields to keep small rooms small.
 */
public class AdaptiveSpin {
    /** The round before the first. A later round is the nanoseconds spun so far or, below OVER, counts the yields. */
    public static final int START = 0;

    /** The round that says to stop lingering and get in line. */
    public static final int OVER = -1;

    private static final int CORES = Runtime.getRuntime().availableProcessors();

    // Half of this outlasts the waking of an idle core, which is what it takes for ping-pong to start spinning.
    private static final int FULL_BALANCE = 64_000;

    // About what it costs to park a thread and wake it on another core.
    private static final int PARK_NANOS = 1000;
    private static final int PLATFORM_PARK_NANOS = 6000;

    // All rooms together get one grant in this time, so grants that are wasted cost under 2% of the machine.
    private static final long GRANT_INTERVAL = 4_000_000 / CORES;
    private static final int WAITS_PER_REVIEW = 32;

    // A look at the room takes its cache lines from the partner. So behind a fast stream (1x1-1024) the pause
    // between looks doubles, and work builds up meanwhile; when values come singly it halves, for the sake of latency.
    private static final int SHORTEST_PAUSE = 96;
    private static final int MAX_DOUBLINGS = 5;
    private static final int FAST_STREAM_NANOS = 256;

    // Enough for a value to pass a few stages.
    private static final int YIELDS = 3;

    // A yield that takes longer has let a crowd run. Parking is then as cheap, since no core needs waking (chain-0).
    private static final int QUICK_YIELD_NANOS = 4000;

    // Many rooms are waited on only once, as for a reply (ask, daisy). So they all learn about first waits together.
    private static final AdaptiveSpin OF_FIRST_WAITS = new AdaptiveSpin();

    private static volatile long lastGrant = SystemClock.nanos() - GRANT_INTERVAL;

    private char balance;
    private byte doublings;
    private boolean yieldsInVain;
    private boolean waitedOn;

    AdaptiveSpin() {}

    /** Says how to linger, or null not to. Nobody does in a simulation, or in a breather, whose nap is taken in line. */
    public final @Nullable AdaptiveSpin forNextWait() {
        if (waitedOn) {
            return mayLinger() ? this : null;
        }
        waitedOn = true;
        return OF_FIRST_WAITS.mayLinger() ? OF_FIRST_WAITS : null;
    }

    private boolean mayLinger() {
        // At random, since a counter would be one more cache line to pass between cores.
        if (ThreadLocalRandom.current().nextInt(WAITS_PER_REVIEW) == 0) {
            review();
        }
        return (!yieldsInVain || balance >= 2 * pauseNanos())
                && !CooperativeYield.isDue()
                && SchedulerHook.current() == null;
    }

    /** Gives another chance to what has stopped paying off. */
    private void review() {
        long now = SystemClock.nanos();
        CooperativeYield.review(now);
        noteYields(false);
        if (this == OF_FIRST_WAITS && yieldFindsCrowd()) {
            setBalance(0); // In a crowd, replies come cheaper in runs than one by one (request-16).
        } else if (CORES > 1 && balance < FULL_BALANCE / 2 && now - lastGrant >= GRANT_INTERVAL) {
            lastGrant = now;
            balance = FULL_BALANCE;
        }
    }

    /** Lets a moment pass, after which the caller looks again unless this returns {@link #OVER}. */
    public final int linger(int round) {
        if (round < OVER) {
            return yieldAgain(round);
        }
        int pause = pauseNanos();
        if (round + pause <= balance / 2) {
            Backoff.spinFor(pause);
            return round + pause;
        }
        setBalance(balance - round);
        return yieldsInVain ? OVER : yieldAgain(OVER);
    }

    private int yieldAgain(int round) {
        if (OVER - round >= YIELDS) {
            noteYields(true);
            return OVER;
        }
        return yieldFindsCrowd() ? OVER - YIELDS : round - 1;
    }

    /** Never for a platform thread, whose parking is always dear. That also keeps real time out of the model checks. */
    private static boolean yieldFindsCrowd() {
        long start = SystemClock.nanos();
        Backoff.yieldCarrier();
        return Thread.currentThread().isVirtual() && SystemClock.nanos() - start > QUICK_YIELD_NANOS;
    }

    /** Notes that the room was ready after the given round, and for how many more operations like this one. */
    public final void paidOff(int round, int backlog, int capacity) {
        if (round < OVER) {
            noteYields(false);
        }
        if (round <= START) {
            return;
        }
        int pause = pauseNanos();
        int saved = Thread.currentThread().isVirtual() ? PARK_NANOS : PLATFORM_PARK_NANOS;
        setBalance(balance + saved + pause - round);
        boolean waitLonger = backlog >= pause / FAST_STREAM_NANOS && backlog < capacity - 1;
        int next = Math.clamp(doublings + (waitLonger ? 1 : -1), 0, MAX_DOUBLINGS);
        if (next != doublings) {
            doublings = (byte) next;
        }
    }

    /**
     * For one end of a buffer that has nearly caught up with the other. Behind a fast stream it falls back a little, or
     * the two would fight over each cache line (1x1-100).
     */
    protected final void fallBack() {
        if (doublings > 1 && balance > FULL_BALANCE / 4) {
            Backoff.spinFor(pauseNanos() / 2);
        }
    }

    private void noteYields(boolean inVain) {
        if (yieldsInVain != inVain) {
            yieldsInVain = inVain;
        }
    }

    private int pauseNanos() {
        return SHORTEST_PAUSE << doublings;
    }

    private void setBalance(int nanos) {
        char next = (char) Math.clamp(nanos, 0, FULL_BALANCE);
        if (next != balance) {
            balance = next;
        }
    }
}
