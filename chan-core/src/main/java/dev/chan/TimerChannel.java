package dev.chan;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A channel that knows when its next tick is due. Nothing is scheduled and nothing is stored: a tick comes into being when
 * a receiver finds it due, and waiting receivers park until then. So an abandoned timer is ordinary garbage, and no stale
 * tick can survive a stop or a reset.
 */
final class TimerChannel extends Channel<Instant> {
    /** The next tick. The period is 0 for a timer that ticks once, and each schedule's number is one above the last. */
    private record Schedule(long number, boolean running, long deadline, long period) {
        static final Schedule NONE = new Schedule(0, false, 0, 0);

        boolean isDue(long time) {
            return running && time - deadline >= 0;
        }

        Schedule started(long deadline, long period) {
            return new Schedule(number + 1, true, deadline, period);
        }

        Schedule stopped() {
            return new Schedule(number + 1, false, 0, 0);
        }

        /** Skips to the first tick after now. Ticks stay whole periods apart, so a ticker does not drift. */
        Schedule afterTick(long now) {
            return period == 0 ? stopped() : started(now + period - (now - deadline) % period, period);
        }
    }

    // Replaced under the lock. Volatile for the fast path and for deadlock detectors.
    private volatile Schedule schedule = Schedule.NONE;

    // The clock is read once for each hold of the lock, so that time too stands still under it.
    private long now;

    /** Sets the next tick, and says whether one was still to come. */
    boolean start(long delay, long period) {
        Schedule old;
        Wait[] waiting;
        lock();
        try {
            old = schedule;
            schedule = old.started(now + delay, period);
            waiting = waitingReceivers();
        } finally {
            unlock();
        }
        // They are parked until the old deadline, and must work out the new one.
        for (Wait wait : waiting) {
            wait.wake();
        }
        return old.running();
    }

    /** Cancels the next tick, and says whether there was one. */
    boolean stop() {
        lock();
        try {
            Schedule old = schedule;
            schedule = old.stopped();
            return old.running();
        } finally {
            unlock();
        }
    }

    /** Gives a due tick to the first receiver in line, and returns the time until the next. */
    long run() {
        lock();
        try {
            return schedule.running() ? schedule.deadline() - now : Nanos.FOREVER;
        } finally {
            unlock();
        }
    }

    /** Those who are in line come before whoever has taken the lock. */
    @Override
    void freeze() {
        now = Clock.now();
        Schedule current = schedule;
        if (current.isDue(now) && hasWaiters() && giveToReceiver(dueTime())) {
            schedule = current.afterTick(now);
        }
    }

    private Instant dueTime() {
        return Instant.now().minusNanos(now - schedule.deadline());
    }

    @Override
    Object pollFast() {
        return schedule.isDue(Clock.now()) ? Signal.NEEDS_LOCK : Signal.NOT_READY;
    }

    @Override
    @Nullable
    Object pop() {
        Schedule current = schedule;
        if (!current.isDue(now)) {
            return null;
        }
        Instant tick = dueTime();
        schedule = current.afterTick(now);
        return tick;
    }

    @Override
    int size() {
        return schedule.isDue(now) ? 1 : 0;
    }

    @Override
    long version(boolean sending) {
        Schedule current = schedule;
        return 2 * current.number() + (current.isDue(Clock.now()) ? 1 : 0);
    }

    @Override
    boolean mayWakeByItself() {
        return schedule.running() || super.mayWakeByItself();
    }

    @Override
    Signal offerFast(Object value) {
        throw new AssertionError("users get only the receiving end of a timer");
    }
}
