package dev.chan;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A channel that knows when its next tick is due. Nothing is scheduled and nothing is stored: a tick comes into being when
 * a receiver finds it due, and waiting receivers park until then. So an abandoned timer is ordinary garbage, and no stale
 * tick can survive a stop or a reset.
 */
final class TimerChannel extends Channel<Instant> {
    // Written under the lock, the deadline first. Volatile for the fast path and for deadlock detectors.
    private volatile long deadline;
    private volatile boolean running;

    // Guarded by the lock. The period is 0 for a timer that ticks once. The clock is read once for each hold of the
    // lock,
    // so that time too stands still under it.
    private long period;
    private long now;

    /** Sets the next tick, and says whether one was still to come. */
    boolean schedule(long delay, long period) {
        boolean wasRunning;
        Wait[] waiting;
        lock();
        try {
            wasRunning = running;
            this.period = period;
            deadline = now + delay;
            running = true;
            waiting = waitingReceivers();
            countEvent();
        } finally {
            unlock();
        }
        // They are parked until the old deadline, and must work out the new one.
        for (Wait wait : waiting) {
            wait.wake();
        }
        return wasRunning;
    }

    /** Cancels the next tick, and says whether there was one. */
    boolean stop() {
        lock();
        try {
            boolean wasRunning = running;
            running = false;
            countEvent();
            return wasRunning;
        } finally {
            unlock();
        }
    }

    /** Gives a due tick to the first receiver in line, and returns the time until the next. */
    long run() {
        lock();
        try {
            return running ? deadline - now : Nanos.FOREVER;
        } finally {
            unlock();
        }
    }

    /** Those who are in line come before whoever has taken the lock. */
    @Override
    void freeze() {
        now = Clock.now();
        if (isDue(now) && hasWaiters() && giveToReceiver(dueTime())) {
            passTick();
        }
    }

    private boolean isDue(long time) {
        return running && time - deadline >= 0;
    }

    private Instant dueTime() {
        return Instant.now().minusNanos(now - deadline);
    }

    /** Moves on to the first tick after now. Ticks stay whole periods apart, so a ticker does not drift. */
    private void passTick() {
        if (period == 0) {
            running = false;
        } else {
            deadline = now + period - (now - deadline) % period;
        }
        countEvent();
    }

    @Override
    Object pollFast() {
        return isDue(Clock.now()) ? Signal.NEEDS_LOCK : Signal.NOT_READY;
    }

    @Override
    @Nullable
    Object pop() {
        if (!isDue(now)) {
            return null;
        }
        Instant tick = dueTime();
        passTick();
        return tick;
    }

    @Override
    int size() {
        return isDue(now) ? 1 : 0;
    }

    /** Falling due is no event, but whatever ends it is one, and outweighs it. */
    @Override
    long version(boolean sending) {
        return (isDue(Clock.now()) ? 1 : 0) + 2 * events();
    }

    @Override
    boolean mayWakeByItself() {
        return running || super.mayWakeByItself();
    }

    @Override
    Signal offerFast(Object value) {
        throw new AssertionError("users get only the receiving end of a timer");
    }

    @Override
    boolean push(Object value) {
        throw new AssertionError("users get only the receiving end of a timer");
    }

    @Override
    public int cap() {
        return 0;
    }
}
