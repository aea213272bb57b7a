package dev.chan.internal.sim;

import static java.util.Objects.requireNonNull;

import dev.chan.ChanClosedException;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.task.Failures;
import dev.chan.internal.task.Run;
import dev.chan.task.DeadlockException;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.Task;
import dev.chan.task.TaskFailedException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The runs of one call of {@link dev.chan.test.Simulation}, and what comes out of the one that fails. */
public final class Exploration {
    static final String SEED_PROPERTY = "chan.seed";

    /** Carries the text, since an exception that comes out as it is cannot be given another message. */
    private static final class Replay extends RuntimeException {
        private static final long serialVersionUID = 1;

        Replay(String text) {
            super(text, null, false, false);
        }
    }

    private final Task main;
    private final GracePeriods grace = new GracePeriods();

    public Exploration(Task main) {
        this.main = requireNonNull(main, "main");
        if (SchedulerHook.current() != null) {
            throw new IllegalStateException("a simulation cannot run inside another");
        }
    }

    public static void settle() throws InterruptedException {
        SimulatedThread caller = caller("settle");
        SchedulerHook.beforeStep("settle", null);
        WaitState.checkInterrupt();
        caller.settle();
        WaitState.checkInterrupt();
    }

    public static void allowDelays() {
        caller("allowDelays").scheduler.clock.allowDelays();
    }

    private static SimulatedThread caller(String method) {
        if (SchedulerHook.current() instanceof SimulatedThread thread) {
            return thread;
        }
        throw new IllegalStateException("Simulation." + method + " is for the goroutines of a simulation");
    }

    /** Runs so many schedules, or only the one that the system property names. */
    public void search(int schedules) throws InterruptedException {
        String chosen = System.getProperty(SEED_PROPERTY, "").strip();
        if (!chosen.isEmpty()) {
            replay(parse(chosen));
            return;
        }
        var search = new Search();
        for (int i = 0; i < schedules; i++) {
            search.learn(runOnce(search.next()));
        }
    }

    public void replay(long seed) throws InterruptedException {
        runOnce(seed);
    }

    /** A report shows the seed as a Java literal too, so a final L is allowed. */
    private static long parse(String seed) {
        try {
            return Long.parseLong(seed.endsWith("L") ? seed.substring(0, seed.length() - 1) : seed);
        } catch (NumberFormatException e) {
            throw new IllegalArgumentException(
                    SEED_PROPERTY + " must be the whole number that a report gave, got \"" + seed + "\"", e);
        }
    }

    /** Returns where else the run could have switched. */
    private List<SwitchPoints.Point> runOnce(long seed) throws InterruptedException {
        var scheduler = new Scheduler(seed, grace);
        var watchdog = new Watchdog(scheduler);
        var thrownByMain = new AtomicReference<@Nullable Throwable>();
        RuntimeException outcome = null;
        try {
            Task recorded = () -> {
                try {
                    main.run();
                } catch (RuntimeException | Error e) {
                    thrownByMain.set(e);
                    throw e;
                }
            };
            Run.simulate(recorded, watchdog);
        } catch (TaskFailedException | DeadlockException | GoroutineLeakException e) {
            outcome = e;
        } catch (InterruptedException e) {
            e.addSuppressed(new Replay(scheduler.howToReplay()));
            throw e;
        } finally {
            watchdog.finish();
            scheduler.clock.stop();
        }
        // Such a failure halts the scheduler, so whatever the run then found is only its consequence.
        Scheduler.Failure first = scheduler.failure();
        if (first != null) {
            outcome = Failures.wrap(first.who(), first.thrown());
        }
        if (outcome == null) {
            return scheduler.recorded();
        }
        var replay = new Replay(scheduler.howToReplay());
        if (outcome instanceof TaskFailedException failure) {
            throwAsItIs(failure, thrownByMain.get(), replay);
        }
        outcome.addSuppressed(replay);
        throw outcome;
    }

    /** The failed assertion that this is, or that groups, channels and futures have passed on as this. */
    static @Nullable AssertionError assertionIn(Throwable thrown) {
        Throwable inner = thrown;
        while (inner instanceof TaskFailedException
                || inner instanceof ChanClosedException
                || inner instanceof ExecutionException
                || inner instanceof CompletionException) {
            inner = inner.getCause();
        }
        return inner instanceof AssertionError failed ? failed : null;
    }

    /** Returns if the cause is not one to come out as it is, or cannot carry the seed. */
    private static void throwAsItIs(TaskFailedException failure, @Nullable Throwable ofMain, Replay replay) {
        Throwable assertion = assertionIn(failure);
        Throwable cause = assertion != null ? assertion : failure.getCause();
        if (cause == null || (assertion == null && !cause.equals(ofMain))) {
            return;
        }
        cause.addSuppressed(replay);
        if (cause.getSuppressed().length == 0) {
            return;
        }
        for (Throwable wrapper = failure; wrapper != null && !wrapper.equals(cause); wrapper = wrapper.getCause()) {
            Arrays.stream(wrapper.getSuppressed())
                    .filter(other -> !other.equals(cause))
                    .forEach(cause::addSuppressed);
        }
        if (cause instanceof Error error) {
            throw error;
        }
        throw (RuntimeException) cause;
    }
}
