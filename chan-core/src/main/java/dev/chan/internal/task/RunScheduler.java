package dev.chan.internal.task;

import dev.chan.internal.diagnostics.ExternalActivity;
import dev.chan.internal.diagnostics.Labels;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import java.util.List;

/** A simulation, as the run that it schedules sees it. It knows exactly when all are blocked, so nobody has to poll. */
public interface RunScheduler {
    /** Why nothing goes on. */
    enum Halt {
        ALL_ENDED,
        STUCK,
        OUT_OF_STEPS
    }

    /** For a goroutine that is about to start. From now on it may be given a turn. */
    SchedulerHook register(Watched goroutine);

    /** For a goroutine whose thread could not be started. */
    void unregister(SchedulerHook hook);

    Halt awaitHalt(ExternalActivity external) throws InterruptedException;

    /** These goroutines, and the plain threads that take part under the agent: all who belong in a report. */
    List<Watched> withThreads(List<Watched> goroutines);

    /** From now on the clock stands still. */
    void mainReturned();

    /** All are about to be interrupted. They get a running clock, and steps, to clean up with. */
    void stopping();

    /** Makes every goroutine that is left throw at its next step. */
    void abandon();

    /** Whether this is what {@link #abandon} makes them throw. */
    boolean isAbandonment(Throwable thrown);

    /** The first line of a report on a run that is out of steps. */
    String outOfSteps();

    /** The numbers by which reports call the channels that have no name. */
    Labels labels();
}
