package dev.chan.internal.sim;

import dev.chan.internal.time.Alarm;
import dev.chan.internal.time.AlarmQueue;
import dev.chan.internal.time.Clock;
import dev.chan.internal.time.Nanos;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A simulation's time. It moves only when the {@link Scheduler} says so. */
final class VirtualClock implements Clock {
    static final Instant START = Instant.parse("2000-01-01T00:00:00Z");

    // All written under this. Time moves on for the sake of a waking alarm only; the others fire as it passes them.
    private final AlarmQueue waking = new AlarmQueue();
    private final AlarmQueue quiet = new AlarmQueue();
    private boolean stopped;
    private volatile boolean delaysAllowed;
    private volatile long now;

    @Override
    public long now() {
        return now;
    }

    @Override
    public Instant instant() {
        return START.plusNanos(now);
    }

    @Override
    public void set(Alarm alarm) {
        boolean wakes = alarm.wakes();
        synchronized (this) {
            if (!stopped) {
                (wakes ? waking : quiet).add(alarm);
                return;
            }
        }
        alarm.abandon();
    }

    @Override
    public synchronized void cancel(Alarm alarm) {
        waking.remove(alarm);
        quiet.remove(alarm);
    }

    /** A delay may then jump to that time, although nobody waits for it yet. */
    @Override
    public void expect(long deadline) {
        if (delaysAllowed && deadline != Nanos.NEVER) {
            set(new Alarm(deadline) {
                @Override
                public void fire() {}

                @Override
                public boolean wakes() {
                    return false;
                }
            });
        }
    }

    void allowDelays() {
        delaysAllowed = true;
    }

    boolean allowsDelays() {
        return delaysAllowed;
    }

    synchronized boolean canWakeSomebody() {
        return waking.first() != null;
    }

    synchronized boolean hasAlarms() {
        return next() != null;
    }

    /** When the next alarm is due, or {@link Nanos#NEVER}. */
    synchronized long nextDeadline() {
        Alarm next = next();
        return next == null ? Nanos.NEVER : next.deadline();
    }

    /** Moves on to the next alarm, if there is one. */
    synchronized void jump() {
        if (hasAlarms()) {
            advanceTo(nextDeadline());
        }
    }

    /** Moves on to that time, or to the next alarm if that comes first. */
    synchronized void advanceTo(long time) {
        now = Math.max(now, Math.min(time, nextDeadline()));
    }

    /** Takes out an alarm that is due, for the caller to fire. */
    synchronized @Nullable Alarm takeDue() {
        Alarm next = next();
        if (next == null || next.deadline() > now) {
            return null;
        }
        cancel(next);
        return next;
    }

    /** The simulation is over, so whatever still waits for its time must be told. */
    void stop() {
        for (Alarm left = takeAny(); left != null; left = takeAny()) {
            left.abandon();
        }
    }

    private synchronized @Nullable Alarm takeAny() {
        stopped = true;
        Alarm next = next();
        if (next != null) {
            cancel(next);
        }
        return next;
    }

    private @Nullable Alarm next() {
        Alarm one = waking.first();
        Alarm other = quiet.first();
        return one == null || (other != null && other.deadline() < one.deadline()) ? other : one;
    }
}
