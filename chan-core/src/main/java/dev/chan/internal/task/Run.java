package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvResult;
import dev.chan.internal.diagnostics.Conductor;
import dev.chan.internal.diagnostics.LiveThreads;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.StartLines;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import dev.chan.task.DeadlockException;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.Task;
import dev.chan.task.TaskFailedException;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One call of {@code Go.run}: start main, wait for the end, stop whoever is left, and say how it went. */
public final class Run {
    public enum Leaks {
        ALLOWED,
        REPORTED
    }

    final TaskSet tasks = new TaskSet();

    // Shared with the outer run, if there is one.
    final Family family;

    private final @Nullable Run outer;
    private final Leaks leaks;
    private final Failures failures = new Failures();
    private final Thread caller = Thread.currentThread();
    private final StartLines lines = new StartLines();

    // What plain threads inherit. See CurrentTask.
    private final AtomicReference<@Nullable Run> tag = new AtomicReference<>(this);

    // Closed when main returns, a goroutine fails or a deadlock is found.
    private final Chan<Void> ended = Chan.unbuffered();

    // Guarded by this. Failures in wait groups, which are the run's to report if nobody awaits or closes the group.
    private final Set<UnobservedFailures> groupFailures = new LinkedHashSet<>();

    // Set under the lock. Once the run is over, it takes no more failures.
    private volatile boolean over;

    private volatile boolean mainReturned;
    private volatile boolean expectsOutsideThreads;
    private volatile @Nullable String deadlockReport;

    private Run(@Nullable Run outer, Leaks leaks, @Nullable Conductor conductor) {
        this.outer = outer;
        this.leaks = leaks;
        this.family = outer == null ? new Family(conductor) : outer.family;
    }

    /** Runs {@code main}, with the given pause between looks for a deadlock. */
    public static void execute(Task main, Object origin, Leaks leaks, Duration pause) throws InterruptedException {
        Conductor conductor = Conductor.takeOffered();
        requireNonNull(main, "main");
        WaitState.checkInterrupt();
        CurrentTask.runBegins();
        Run run = new Run(
                conductor == null && CurrentTask.goroutine() != null ? CurrentTask.run() : null, leaks, conductor);
        run.family.add(run);
        Runs.began(run);
        LiveThreads.setWatching(true);
        try {
            run.supervise(main, origin, pause);
        } finally {
            run.tag.set(null);
            LiveThreads.setWatching(false);
            Runs.ended(run);
            run.family.remove(run);
        }
    }

    private void supervise(Task main, Object origin, Duration pause) throws InterruptedException {
        new Goroutine(Watched.MAIN, main, origin, this, this::mainEnded).start();
        Conductor conductor = outer == null ? family.conductor : null;
        SimulatedRun simulated = conductor == null ? null : new SimulatedRun(this, conductor);
        RuntimeException finding;
        try {
            finding = simulated != null ? simulated.awaitEnd() : awaitEnd(pause);
        } catch (InterruptedException interrupted) {
            suppress(interrupted, shutDown(simulated));
            suppress(interrupted, finish());
            throw interrupted;
        }
        GoroutineLeakException survivors = shutDown(simulated);
        RuntimeException outcome = firstOf(finding, finish());
        if (outcome != null || leaks == Leaks.REPORTED) {
            outcome = firstOf(outcome, survivors);
        }
        if (outcome != null) {
            throw outcome;
        }
    }

    /** Returns the deadlock or the leak that it ended in, if any. */
    private @Nullable RuntimeException awaitEnd(Duration pause) throws InterruptedException {
        if (outer != null) {
            // The outermost caller does the watching, and sees this wait as stuck.
            ended.recvOrNull();
        }
        while (outer == null && ended.tryRecv(pause) instanceof RecvResult.Empty) {
            if (family.standsStill()) {
                family.endDeadlockedRuns();
            }
        }
        String deadlock = deadlockReport;
        if (deadlock != null) {
            return new DeadlockException(deadlock);
        }
        if (leaks == Leaks.ALLOWED) {
            return null;
        }
        List<? extends Watched> leaked = Stragglers.leftBlocked(tasks, () -> outer == null && family.standsStill());
        return leaked.isEmpty() ? null : new GoroutineLeakException(Report.leak(leaked, family.labels()));
    }

    /** Stops all goroutines, and describes those that would not stop. */
    private @Nullable GoroutineLeakException shutDown(@Nullable SimulatedRun simulated) {
        if (simulated == null) {
            end();
        }
        String survivors = simulated != null ? simulated.stop() : describe(Stragglers.awaitStopped(tasks));
        return survivors == null ? null : new GoroutineLeakException(survivors);
    }

    @Nullable
    String describe(List<Goroutine> survivors) {
        return survivors.isEmpty() ? null : Report.survivors(survivors, family.labels());
    }

    /** Closes the books, and gives the failures that nobody has been told of. */
    private synchronized @Nullable TaskFailedException finish() {
        over = true;
        for (UnobservedFailures group : groupFailures) {
            TaskFailedException unobserved = group.take();
            if (unobserved != null) {
                failures.record("a wait group", unobserved, null);
            }
        }
        return failures.takeAll();
    }

    private static @Nullable RuntimeException firstOf(
            @Nullable RuntimeException first, @Nullable RuntimeException second) {
        if (first == null) {
            return second;
        }
        suppress(first, second);
        return first;
    }

    private static void suppress(Exception first, @Nullable Exception second) {
        if (second != null) {
            first.addSuppressed(second);
        }
    }

    // What the run's threads call.

    @Nullable
    StackTraceElement lineOf(Class<?> task) {
        return lines.of(task);
    }

    boolean hasStartedNeighbourOf(Class<?> task) {
        return lines.knowsNeighbourOf(task);
    }

    Object tagForPlainThread() {
        family.threadCreated();
        return tag;
    }

    @Nullable
    SchedulerHook seatFor(Goroutine goroutine) {
        return family.conductor == null ? null : family.conductor.seat(goroutine);
    }

    void unseat(@Nullable SchedulerHook seat) {
        if (seat != null) {
            requireNonNull(family.conductor).unseat(seat);
        }
    }

    boolean isAbandonment(Throwable thrown) {
        return family.conductor != null && family.conductor.isAbandonment(thrown);
    }

    private void mainEnded(Goroutine main, @Nullable Throwable thrown) {
        if (thrown != null) {
            fail(main, thrown);
        } else if (leaks == Leaks.ALLOWED) {
            end();
        } else {
            mainReturned = true;
            if (outer == null && family.conductor != null) {
                family.conductor.mainReturned();
            }
            ended.close();
        }
    }

    void fail(Goroutine goroutine, Throwable thrown) {
        if (!record(goroutine, thrown) && !explains(thrown)) {
            Failures.reportUncaught(thrown);
        }
        if (!isStopping()) {
            end();
        }
    }

    /** False if it is too late. */
    private synchronized boolean record(Goroutine goroutine, Throwable thrown) {
        if (!over) {
            failures.record(Report.identify(goroutine), thrown, tasks.cancellation());
        }
        return !over;
    }

    /** Whether a goroutine threw this only because the run is ending. */
    boolean explains(Throwable thrown) {
        Cancellation stop = tasks.cancellation();
        return stop != null && stop.explains(thrown);
    }

    synchronized void reportUnlessObserved(UnobservedFailures ofGroup) {
        groupFailures.removeIf(UnobservedFailures::releaseIfObserved);
        groupFailures.add(ofGroup);
    }

    /** For the caller's run, if it has one. */
    public static void expectOutsideThreads() {
        Run run = CurrentTask.run();
        if (run != null && !run.expectsOutsideThreads) {
            run.expectsOutsideThreads = true;
        }
    }

    /** Interrupts from the calling thread, since the run's caller may get no carrier while goroutines compute. */
    void end() {
        if (outer == null && family.conductor != null) {
            family.conductor.stopping();
        }
        tasks.stop(new Cancellation("the run has ended"));
        ended.close();
    }

    // What its watchers call.

    /** Those of the runs that have none of the others inside them. */
    static List<Run> innermostOf(Collection<Run> runs) {
        Set<Run> innermost = new LinkedHashSet<>(runs);
        runs.forEach(run -> innermost.remove(run.outer));
        return List.copyOf(innermost);
    }

    Thread caller() {
        return caller;
    }

    Run outermost() {
        return outer == null ? this : outer.outermost();
    }

    boolean isStopping() {
        return tasks.cancellation() != null;
    }

    boolean isOver() {
        return over;
    }

    boolean isSimulated() {
        return family.conductor != null;
    }

    boolean hasMainReturned() {
        return mainReturned;
    }

    boolean expectsOutsideThreads() {
        return expectsOutsideThreads;
    }

    void recordDeadlock() {
        deadlockReport = Report.deadlock(tasks.members(), family.labels());
    }
}
