package dev.chan.waiting;

import java.util.concurrent.ThreadLocalRandom;

/**
 * What a room has learned about waiting. Parking and waking a thread costs as much as dozens of messages, so a thread
 * that finds the room not ready first lingers, in whichever ways have lately paid off here:
 *
 * <ol>
 *   <li>It <b>spins</b>, which pays when its partner is running on another core. Spinning is paid for from a balance,
 *       which grows only by the parks that it saves and by a rare grant. So it cannot waste much more than it has saved.
 *   <li>It <b>yields</b> a few times, which pays when its partner is queued for the same carrier. While the room is busy
 *       it yields more often, for once newcomers get in line behind sleepers, every operation costs a wake-up.
 * </ol>
 *
 * A lingering thread is not in line, and is owed nothing. Nothing here bears on correctness, so the fields are written
 * in races, and only when they change. They are a superclass's fields to keep small rooms small.
 */
public abstract class Patience {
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
    private static final int FAST_STREAM_NANOS = 64;

    // Enough for a value to pass a few stages; and for a convoy to drain faster than it fills (semaphore).
    private static final int YIELDS = 3;
    private static final int YIELDS_WHILE_BUSY = 16;

    // A yield that takes longer has let a crowd run. Parking is then as cheap, since no core needs waking (chain-0).
    private static final int QUICK_YIELD_NANOS = 4000;

    // What is known of yielding here.
    private static final byte UNTRIED = 0;
    private static final byte ON_TRIAL = 1;
    private static final byte PAYS = 2;
    private static final byte DOES_NOT_PAY = 3;

    private static volatile long lastGrant = SystemClock.nanos() - GRANT_INTERVAL;

    // Many rooms are waited on only once (request-16, daisy), so a new one goes by how the last trial anywhere went.
    private static volatile boolean lastTrialPaid = true;

    private char balance;
    private byte yielding;
    private byte doublings;

    /** Says whether to linger. Nobody does in a simulation, or in a breather, whose nap is taken in line. */
    public final boolean mayLinger() {
        // At random, since a counter would be one more cache line to pass between cores.
        if (ThreadLocalRandom.current().nextInt(WAITS_PER_REVIEW) == 0) {
            review();
        } else if (yielding == UNTRIED && lastTrialPaid) {
            yielding = ON_TRIAL;
        }
        return (mayYield() || balance >= 2 * pauseNanos()) && !Breather.isDue() && Seat.current() == null;
    }

    /** Gives another chance to what has stopped paying off. */
    private void review() {
        long now = SystemClock.nanos();
        Breather.review(now);
        if (!mayYield()) {
            yielding = yielding == UNTRIED ? ON_TRIAL : PAYS;
        }
        if (CORES > 1 && balance < FULL_BALANCE / 2 && now - lastGrant >= GRANT_INTERVAL) {
            lastGrant = now;
            balance = FULL_BALANCE;
        }
    }

    public static boolean hasYielded(int round) {
        return round < OVER;
    }

    /**
     * Lets a moment pass, after which the caller looks again unless this returns {@link #OVER}.
     *
     * @param busy whether others have been served here since the caller began to linger
     */
    public final int linger(int round, boolean busy) {
        if (hasYielded(round)) {
            return yieldAgain(round, busy);
        }
        int pause = pauseNanos();
        if (round + pause <= balance / 2) {
            Backoff.spinFor(pause);
            return round + pause;
        }
        setBalance(balance - round);
        return mayYield() ? yieldAgain(OVER, busy) : OVER;
    }

    private int yieldAgain(int round, boolean busy) {
        if (OVER - round < (busy ? YIELDS_WHILE_BUSY : YIELDS)) {
            long start = SystemClock.nanos();
            Backoff.yieldCarrier();
            boolean crowded = SystemClock.nanos() - start > QUICK_YIELD_NANOS;
            return crowded ? Math.min(round - 1, OVER - YIELDS) : round - 1;
        }
        if (!busy) {
            noteYield(false);
        }
        return OVER;
    }

    /** Notes that the room was ready after the given round, and for how many more operations like this one. */
    public final void paidOff(int round, int backlog, int capacity) {
        if (hasYielded(round)) {
            noteYield(true);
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

    private boolean mayYield() {
        return yielding == ON_TRIAL || yielding == PAYS;
    }

    private void noteYield(boolean paid) {
        if (yielding == ON_TRIAL && lastTrialPaid != paid) {
            lastTrialPaid = paid;
        }
        byte next = paid ? PAYS : DOES_NOT_PAY;
        if (next != yielding) {
            yielding = next;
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
