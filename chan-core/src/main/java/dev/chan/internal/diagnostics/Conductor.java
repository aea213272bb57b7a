package dev.chan.internal.diagnostics;

import dev.chan.internal.park.SchedulerHook;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A simulation, as the run that it conducts sees it. It knows exactly when all are blocked, so nobody has to look. */
public abstract class Conductor {
    /** Why nothing goes on. */
    public enum Halt {
        ALL_ENDED,
        STUCK,
        OUT_OF_STEPS
    }

    private static final ThreadLocal<@Nullable Conductor> OFFERED = new ThreadLocal<>();

    /** Has this conduct the next run that the calling thread begins. */
    public final void offer() {
        OFFERED.set(this);
    }

    public static @Nullable Conductor takeOffered() {
        Conductor offered = OFFERED.get();
        OFFERED.remove();
        return offered;
    }

    /** A seat for a goroutine that is about to start. From now on it may be given a turn. */
    public abstract SchedulerHook seat(Watched goroutine);

    /** Gives up the seat of a goroutine whose thread could not be started. */
    public abstract void unseat(SchedulerHook seat);

    public abstract Halt awaitHalt(Wakers wakers) throws InterruptedException;

    /** These goroutines, and the plain threads that take part under the agent: all who belong in a report. */
    public abstract List<Watched> withThreads(List<Watched> goroutines);

    /** From now on the clock stands still. */
    public abstract void mainReturned();

    /** All are about to be interrupted. They get a running clock, and steps, to clean up with. */
    public abstract void stopping();

    /** Makes every goroutine that is left throw at its next step. */
    public abstract void abandon();

    /** Whether this is what {@link #abandon} makes them throw. */
    public abstract boolean isAbandonment(Throwable thrown);

    /** The first line of a report on a run that is out of steps. */
    public abstract String outOfSteps();

    /** The numbers by which reports call the channels that have no name. */
    public abstract Labels labels();
}
