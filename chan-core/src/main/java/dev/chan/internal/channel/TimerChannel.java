package dev.chan.internal.channel;

import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitNode;
import dev.chan.internal.park.WaitQueue;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.time.Clock;
import dev.chan.internal.time.Nanos;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A channel that knows when its next tick is due. Nothing is scheduled and nothing is stored: a tick comes into being when
 * a receiver finds it due, and waiting receivers park until then. So an abandoned timer is ordinary garbage, and no stale
 * tick can survive a stop or a reset.
 *
 * <p>Its state is one immutable {@link NextTick}, replaced under the lock, which is when a receive, a stop or a reset takes
 * effect. The fast path only reads it, to learn that nothing is due.
 *
 * <p>Every step under the lock begins with {@link #deliverDueTick}, so those who are queued come before whoever holds the lock.
 */
public final class TimerChannel extends AbstractChannel<Instant> {
    /** The next tick. The period is 0 for a timer that ticks once, and each one's number is one above the last. */
    private record NextTick(long number, boolean running, long deadline, long period) {
        static final NextTick NONE = new NextTick(0, false, Nanos.NEVER, 0);

        NextTick started(long deadline, long period) {
            return new NextTick(number + 1, true, deadline, period);
        }

        NextTick stopped() {
            return new NextTick(number + 1, false, Nanos.NEVER, 0);
        }

        /** Skips to the first tick after now. Ticks stay whole periods apart, so a ticker does not drift. */
        NextTick afterTick(long now) {
            return period == 0 ? stopped() : started(Nanos.after(now - (now - deadline) % period, period), period);
        }
    }

    private record Restart(long delay, long period) {}

    /** What a restart leaves to do once the lock is released. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Restarted(boolean wasRunning, WaitState[] waiting) {}

    private static final Step<TimerChannel, Restart> START = TimerChannel::startLocked;
    private static final Step<TimerChannel, Status> STOP = (timer, unused) -> timer.stopLocked();
    private static final Step<TimerChannel, Status> FIRE = (timer, unused) -> timer.deliverDueTick();

    private final Clock clock = SchedulerHook.currentClock();

    // Replaced under the lock. Volatile for the fast path, for waiters and for deadlock detectors.
    private volatile NextTick schedule = NextTick.NONE;

    /** Sets the next tick, and says whether one was still to come. */
    public boolean start(long delay, long period) {
        SchedulerHook.beforeStep("reset", this);
        var restarted = (Restarted) locked(this, START, new Restart(delay, period));
        clock.expect(dueAt());
        // They are parked until the old deadline, and must work out the new one.
        for (WaitState wait : restarted.waiting()) {
            wait.wake();
        }
        return restarted.wasRunning();
    }

    private Restarted startLocked(Restart restart) {
        deliverDueTick();
        var waiting = new WaitState[WaitQueue.length(firstQueued(false))];
        int count = 0;
        for (WaitNode node = firstQueued(false); node != null; node = node.next()) {
            waiting[count++] = node.wait;
        }
        var restarted = new Restarted(schedule.running(), waiting);
        schedule = schedule.started(Nanos.after(clock.now(), restart.delay()), restart.period());
        return restarted;
    }

    /** Cancels the next tick, and says whether there was one. */
    public boolean stop() {
        SchedulerHook.beforeStep("stop", this);
        return (Boolean) locked(this, STOP, Status.SENT);
    }

    private boolean stopLocked() {
        deliverDueTick();
        NextTick old = schedule;
        schedule = old.stopped();
        return old.running();
    }

    @Override
    public long dueAt() {
        return schedule.deadline();
    }

    @Override
    public void fire() {
        locked(this, FIRE, Status.SENT);
    }

    /**
     * Gives a due tick to the first queued receiver, passing over any that an earlier timer or timeout has a claim on.
     * Returns whether a tick is still due.
     */
    private boolean deliverDueTick() {
        long now = clock.now();
        NextTick current = schedule;
        if (now < current.deadline()) {
            return false;
        }
        WaitNode node = firstQueued(false);
        while (node != null) {
            WaitNode next = node.next();
            if (!node.wait.endsBefore(current.deadline())) {
                NextTick following = current.afterTick(now);
                if (giveTo(node, dueTime(now))) {
                    schedule = following;
                    return false;
                }
            }
            node = next;
        }
        return true;
    }

    private Instant dueTime(long now) {
        return clock.instant().minusNanos(now - schedule.deadline());
    }

    @Override
    Object pollFast(ReceiveOp receive) {
        requireOwnClock();
        return looksReady(false) ? Status.NEEDS_LOCK : Status.NOT_READY;
    }

    @Override
    public boolean isReadyLocked(boolean sending, @Nullable WaitState self) {
        requireOwnClock();
        return hasClosed() || (deliverDueTick() && (self == null || !self.endsBefore(schedule.deadline())));
    }

    @Override
    Object pollLocked(ReceiveOp receive) {
        if (hasClosed()) {
            return Status.CLOSED;
        }
        if (!deliverDueTick()) {
            return Status.NOT_READY;
        }
        long now = clock.now();
        Object tick = receive.wrap(dueTime(now));
        schedule = schedule.afterTick(now);
        return tick;
    }

    private void requireOwnClock() {
        if (!clock.equals(SchedulerHook.currentClock())) {
            throw new IllegalStateException("a timer cannot cross the border of a simulation, since time differs on"
                    + " the two sides; make the timer where it is received from");
        }
    }

    @Override
    public boolean looksReady(boolean sending) {
        return clock.now() >= schedule.deadline();
    }

    @Override
    public boolean hasPartners() {
        return false;
    }

    @Override
    public long version(boolean sending) {
        NextTick current = schedule;
        return 2 * current.number() + (clock.now() >= current.deadline() ? 1 : 0);
    }

    @Override
    public boolean mayWakeByItself() {
        return schedule.running() || super.mayWakeByItself();
    }

    @Override
    public String kind() {
        return "timer";
    }

    @Override
    Status offerFast(Object value) {
        throw new AssertionError("users get only the receiving end of a timer");
    }
}
