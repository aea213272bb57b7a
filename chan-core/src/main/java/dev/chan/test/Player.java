package dev.chan.test;

import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.park.Waitable;
import dev.chan.internal.time.Alarm;
import dev.chan.internal.time.Clock;
import dev.chan.internal.time.Nanos;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A goroutine's seat in a simulation. It runs only while it has the turn, or is away in code that has blocked. */
final class Player extends SchedulerHook {
    enum State {
        READY,
        RUNNING,
        BLOCKED,
        SETTLING,
        AWAY,
        ENDED
    }

    /** Unwinds a goroutine that would not stop. An error, so that code which catches exceptions lets it pass. */
    static final class Abandonment extends Error {
        private static final long serialVersionUID = 1;

        Abandonment() {
            super("the simulation is over, and this goroutine did not stop when interrupted", null, false, false);
        }
    }

    // One that catches even those is left parked for good.
    private static final int MAX_ABANDONMENTS = 100;

    final Baton baton;
    final Watched goroutine;
    final int number;

    // Written under the baton's lock.
    volatile State state = State.READY;

    // Guarded by the baton's lock.
    long priority;
    boolean wakePending;

    // Only its own thread writes these. While it is in the simulation's code, or holds its turn, it is never away.
    private volatile boolean inside = true;
    private volatile int holds;
    private volatile boolean interruptPutAside;
    private @Nullable Throwable place;
    private int abandonments;

    Player(Baton baton, Watched goroutine, int number) {
        this.baton = baton;
        this.goroutine = goroutine;
        this.number = number;
    }

    Thread thread() {
        return goroutine.thread();
    }

    String name() {
        return goroutine.name().equals(Watched.UNNAMED) ? "goroutine " + number : goroutine.name();
    }

    boolean isInUsersCode() {
        return !inside && holds == 0;
    }

    /** The same whenever a goroutine is in this state, with its last step at this place. For one that is at rest. */
    int whereabouts() {
        return 31 * Arrays.hashCode(place == null ? null : place.getStackTrace())
                + state.name().hashCode();
    }

    /** The flag first: it is put aside before it is cleared. */
    boolean isInterrupted() {
        return thread().isInterrupted() || interruptPutAside;
    }

    @Override
    protected void begin() {
        awaitTurn(this);
    }

    @Override
    protected void end() {
        inside = true;
        baton.leave(this);
    }

    @Override
    public Clock clock() {
        return baton.clock;
    }

    @Override
    protected RandomGenerator random() {
        comeBack();
        return baton.chance;
    }

    @Override
    protected void step(String operation, @Nullable Waitable room) {
        if (holds > 0) {
            return;
        }
        inside = true;
        place = new Throwable();
        baton.aboutToStep(this, operation, room);
        awaitTurn(this);
        throwIfAbandoned();
        baton.note(this, operation, room, place);
    }

    @Override
    public void chose(@Nullable Waitable room, boolean sending) {
        if (holds == 0) {
            baton.note(
                    this,
                    room == null ? "select took no case" : sending ? "select sent" : "select received",
                    room,
                    place);
        }
    }

    @Override
    protected void offerTurn() {
        if (holds == 0 && baton.switchesAfterSteps()) {
            passTurn();
        }
    }

    @Override
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only its own thread writes the count.
    public void holdTurn(boolean hold) {
        holds += hold ? 1 : -1;
        if (hold && holds == 1) {
            comeBack();
        }
    }

    /** For a thread that rings alarms: it takes no steps meanwhile, and has no turn to wait for. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only its own thread writes the count.
    void takeNoSteps(boolean begin) {
        holds += begin ? 1 : -1;
    }

    @Override
    protected void park(WaitState wait, long deadline) {
        inside = true;
        Alarm alarm = deadline == Nanos.NEVER ? null : alarmAt(deadline);
        baton.block(this, State.BLOCKED);
        awaitTurn(wait);
        if (alarm != null) {
            baton.clock.cancel(alarm);
        }
        throwIfAbandoned();
    }

    @Override
    public void wake() {
        baton.wake(this);
    }

    void settle() {
        inside = true;
        baton.block(this, State.SETTLING);
        awaitTurn(this);
        throwIfAbandoned();
    }

    private Alarm alarmAt(long deadline) {
        var alarm = new Alarm(deadline) {
            @Override
            public void fire() {
                wake();
            }
        };
        baton.clock.set(alarm);
        return alarm;
    }

    private void comeBack() {
        inside = true;
        if (baton.hasTurn(this)) {
            inside = false;
        } else {
            passTurn();
        }
    }

    private void passTurn() {
        inside = true;
        baton.offer(this);
        awaitTurn(this);
    }

    /** An interrupt is put aside meanwhile, since it would keep the thread from parking. */
    private void awaitTurn(Object blocker) {
        while (state != State.RUNNING || !baton.accept(this)) {
            if (thread().isInterrupted()) {
                interruptPutAside = true;
                Thread.interrupted();
                baton.moveOn();
            } else {
                LockSupport.park(blocker);
            }
        }
        if (interruptPutAside) {
            thread().interrupt();
            interruptPutAside = false;
        }
        inside = false;
    }

    private void throwIfAbandoned() {
        if (!baton.isAbandoned()) {
            return;
        }
        while (++abandonments > MAX_ABANDONMENTS) {
            Thread.interrupted();
            inside = true;
            baton.block(this, State.BLOCKED);
            awaitTurn(this);
        }
        throw new Abandonment();
    }
}
