package dev.chan.internal.sim;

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

/**
 * One thread of a simulation: a goroutine, or under the agent any thread that the program has started. It runs only while it
 * has the turn, or has lost the turn in code that blocked where the scheduler cannot see.
 *
 * <pre>
 * READY    -> RUNNING                      the scheduler picks it
 * RUNNING  -> READY                        it comes to a step
 * RUNNING  -> BLOCKED, SETTLING, POLLING   it waits; a wake, an interrupt or the scheduler makes it READY
 * RUNNING  -> EXTERNAL                     the watchdog takes its turn; it goes on as from RUNNING when it is back
 * any      -> ENDED
 * </pre>
 */
final class SimulatedThread extends SchedulerHook {
    enum State {
        READY,
        RUNNING,
        BLOCKED,
        SETTLING,
        POLLING,
        EXTERNAL,
        ENDED
    }

    /** Unwinds a thread that would not stop. An error, so that code which catches exceptions lets it pass. */
    static final class Abandonment extends Error {
        private static final long serialVersionUID = 1;

        Abandonment() {
            super("the simulation is over, and this goroutine did not stop when interrupted", null, false, false);
        }
    }

    // One that catches even those is left parked for good.
    private static final int MAX_ABANDONMENTS = 100;

    final Scheduler scheduler;
    final Watched watched;
    final int number;
    final Handoff handoff;
    final Interceptor interceptor;
    final Polling polling = new Polling();
    private final String name;

    // Written under the scheduler's lock.
    volatile State state = State.READY;

    // Guarded by the scheduler's lock.
    long priority;
    boolean wakePending;
    boolean ignoresInterrupts;

    // Only its own thread writes these.
    private volatile boolean inScheduler = true;
    private volatile boolean hasDeadline;
    private int holds;
    private @Nullable Throwable lastStep;
    private int abandonments;

    SimulatedThread(Scheduler scheduler, Watched watched, int number) {
        this.scheduler = scheduler;
        this.watched = watched;
        this.number = number;
        this.name = watched.name().equals(Watched.UNNAMED) ? "goroutine " + number : watched.name();
        this.handoff = new Handoff(watched.thread());
        this.interceptor = new Interceptor(this);
    }

    Thread thread() {
        return watched.thread();
    }

    String name() {
        return name;
    }

    /** While it is in the scheduler's own code, it never loses its turn, and the agent's hooks do nothing. */
    boolean isInScheduler() {
        return inScheduler;
    }

    void setInScheduler(boolean in) {
        inScheduler = in;
    }

    /** For one that is blocked. */
    boolean hasDeadline() {
        return hasDeadline;
    }

    boolean holdsItsTurn() {
        return holds > 0;
    }

    /** The same whenever a thread is in this state, with its last step at this line. For one that is at rest. */
    int place() {
        return 31 * Arrays.hashCode(lastStep == null ? null : lastStep.getStackTrace())
                + state.name().hashCode();
    }

    /** How a report describes a thread that is parked with this as its blocker. */
    @Override
    public String toString() {
        return interceptor.describeWait();
    }

    // What the library calls.

    @Override
    protected void begin() {
        awaitTurn(this);
        inScheduler = false;
    }

    @Override
    protected void end() {
        inScheduler = true;
        Agent.detach(thread());
        scheduler.leave(this);
    }

    @Override
    public Clock clock() {
        return scheduler.clock;
    }

    @Override
    protected RandomGenerator random() {
        regainTurn();
        return scheduler.random;
    }

    @Override
    protected void step(String operation, @Nullable Waitable channel) {
        if (holds > 0 || inScheduler) {
            return;
        }
        inScheduler = true;
        try {
            lastStep = new Throwable();
            polling.sawProgress();
            if (interceptor.maySwitch()) {
                scheduler.aboutToStep(this, operation, channel, Scheduler.CHANNEL_STEP);
                switchTo(State.READY, this);
            }
            throwIfAbandoned();
            scheduler.note(this, operation, channel, lastStep);
        } finally {
            inScheduler = false;
        }
    }

    @Override
    public void chose(@Nullable Waitable channel, boolean sending) {
        if (holds == 0) {
            String what = channel == null ? "select took no case" : sending ? "select sent" : "select received";
            scheduler.note(this, what, channel, lastStep);
        }
    }

    @Override
    protected void offerTurn() {
        if (holds == 0 && !inScheduler && scheduler.switchesAfterSteps() && interceptor.maySwitch()) {
            passTurn();
        }
    }

    @Override
    public void holdTurn(boolean hold) {
        holds += hold ? 1 : -1;
        if (hold && holds == 1) {
            regainTurn();
        }
    }

    @Override
    protected void park(WaitState wait, long deadline) {
        inScheduler = true;
        try {
            block(wait, deadline);
        } finally {
            inScheduler = false;
        }
    }

    @Override
    public boolean isInterrupted() {
        return handoff.isInterrupted();
    }

    @Override
    public void wake() {
        scheduler.wake(this);
    }

    void settle() {
        inScheduler = true;
        try {
            switchTo(State.SETTLING, this);
            throwIfAbandoned();
        } finally {
            inScheduler = false;
        }
    }

    /** One that has lost its turn gets back in line. One that fires alarms has no turn to wait for. */
    void regainTurn() {
        if (!inScheduler && state != State.RUNNING) {
            passTurn();
        }
    }

    private void passTurn() {
        inScheduler = true;
        try {
            switchTo(State.READY, this);
        } finally {
            inScheduler = false;
        }
    }

    // For its own thread, in the scheduler.

    /** Gives up the turn until a wake, an interrupt or the deadline. It may also return for no reason. */
    void block(Object blocker, long deadline) {
        Alarm alarm = deadline == Nanos.NEVER ? null : alarmAt(deadline);
        hasDeadline = alarm != null;
        polling.sawProgress();
        switchTo(State.BLOCKED, blocker);
        if (alarm != null) {
            scheduler.clock.cancel(alarm);
        }
        throwIfAbandoned();
    }

    /** Gives up the turn, and returns when it has it again. */
    void switchTo(State next, Object blocker) {
        interceptor.beforeSwitch(next);
        scheduler.giveUp(this, next);
        awaitTurn(blocker);
    }

    private void awaitTurn(Object blocker) {
        handoff.awaitSignal(blocker);
        if (state != State.RUNNING || !scheduler.accept(this)) {
            Object before = LockSupport.getBlocker(thread());
            do {
                if (!handoff.park(blocker)) {
                    scheduler.moveOn();
                }
            } while (state != State.RUNNING || !scheduler.accept(this));
            LockSupport.setCurrentBlocker(before);
        }
        handoff.restoreInterrupt();
    }

    private Alarm alarmAt(long deadline) {
        var alarm = new Alarm(deadline) {
            @Override
            public void fire() {
                wake();
            }
        };
        scheduler.clock.set(alarm);
        return alarm;
    }

    void throwIfAbandoned() {
        if (!scheduler.isAbandoned()) {
            return;
        }
        while (++abandonments > MAX_ABANDONMENTS) {
            Thread.interrupted();
            switchTo(State.BLOCKED, this);
        }
        throw new Abandonment();
    }
}
