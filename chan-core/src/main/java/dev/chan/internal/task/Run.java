package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvResult;
import dev.chan.internal.diagnostics.CallSites;
import dev.chan.internal.diagnostics.Report;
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
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@code Go.run}: start main, wait for the end, stop whoever is left, and say how it went. A run is going,
 * then <em>stopping</em> once its goroutines have been interrupted, and then <em>over</em>, when it takes no more failures.
 *
 * <p>A pool's worker does not say whom it is working for, so what it starts may or may not be the run's. Such goroutines
 * are kept in a second object of this class, the run's {@link #guests}. They count for deadlocks and pass their failures
 * on, but nobody stops them or waits for them.
 */
public final class Run {
    public enum Leaks {
        ALLOWED,
        REPORTED
    }

    /** What the run's caller does, which differs between real time and a simulation. */
    interface Driver {
        /** For goroutines that block again as they stop, in a finally block or in a loop that swallows interrupts. */
        int EXTRA_INTERRUPTS = 4;

        /** Returns the deadlock or the leak that the run ended in, if any. */
        @Nullable
        RuntimeException awaitEnd() throws InterruptedException;

        /** Stops the goroutines, and describes those that would not stop. An interrupt of the caller is kept for later. */
        @Nullable
        String stop();
    }

    final TaskSet tasks = new TaskSet();
    final RunTree tree;

    private final @Nullable Run outer;
    private final Leaks leaks;
    private final Failures failures = new Failures();
    private final Thread caller = Thread.currentThread();
    private final CallSites callSites = new CallSites();

    // The tree beneath which the caller was created, if that is not this run's own.
    private final @Nullable RunTree callerTree;

    // Itself, unless it holds another run's guests.
    private final Run host;
    private volatile @Nullable Run guests;

    // What plain threads inherit. See CurrentTask.
    private final AtomicReference<@Nullable Run> tag = new AtomicReference<>(this);

    // Closed when main returns, a goroutine fails or a deadlock is found.
    private final Chan<Void> ended = Chan.unbuffered();

    // Guarded by this. Failures in wait groups, which are the run's to report if nobody awaits or closes the group.
    private final Set<UnobservedFailures> groupFailures = new LinkedHashSet<>();

    // Set under the lock.
    private volatile boolean over;

    // Set only where leaks are reported: otherwise main's return stops the run at once.
    private volatile boolean mainReturned;

    private volatile boolean expectsOutsideThreads;
    private volatile @Nullable String deadlockReport;

    private Run(Leaks leaks, @Nullable RunScheduler scheduler) {
        Run around = CurrentTask.run();
        // Only a goroutine that the run around it waits for can rely on that run's detector.
        boolean inner = scheduler == null && around != null && !around.isGuests() && CurrentTask.goroutine() != null;
        this.outer = inner ? around : null;
        this.tree = outer == null ? new RunTree(scheduler) : outer.tree;
        this.callerTree = around == null || inner ? null : around.tree;
        this.leaks = leaks;
        this.host = this;
    }

    private Run(Run host) {
        this.outer = host;
        this.tree = host.tree;
        this.callerTree = null;
        this.leaks = Leaks.ALLOWED;
        this.host = host;
    }

    /**
     * Runs {@code main} in real time, or in the caller's simulation.
     *
     * @param origin what the user wrote, whose class stands for the line
     */
    public static void execute(Task main, Object origin, Leaks leaks, Duration pollInterval)
            throws InterruptedException {
        new Run(leaks, null).execute(main, origin, run -> new RealTimeRun(run, pollInterval));
    }

    /** Runs {@code main} under the scheduler, and reports leaks. */
    public static void simulate(Task main, RunScheduler scheduler) throws InterruptedException {
        new Run(Leaks.REPORTED, scheduler).execute(main, main, run -> new SimulatedRun(run, scheduler));
    }

    private void execute(Task main, Object origin, Function<Run, Driver> driver) throws InterruptedException {
        requireNonNull(main, "main");
        WaitState.checkInterrupt();
        CurrentTask.runBegins();
        tree.add(this);
        Runs.began(this);
        try {
            new Goroutine(Watched.MAIN, main, origin, this, this::mainEnded).start();
            supervise(driver.apply(this));
        } finally {
            tag.set(null);
            Run visiting = guests;
            if (visiting != null) {
                visiting.tag.set(null);
            }
            Runs.ended(this);
            tree.remove(this);
        }
    }

    private void supervise(Driver driver) throws InterruptedException {
        RuntimeException finding;
        try {
            finding = driver.awaitEnd();
        } catch (InterruptedException interrupted) {
            suppress(interrupted, stop(driver));
            suppress(interrupted, finish());
            throw interrupted;
        }
        GoroutineLeakException survivors = stop(driver);
        RuntimeException outcome = firstOf(finding, finish());
        if (outcome != null || leaks == Leaks.REPORTED) {
            outcome = firstOf(outcome, survivors);
        }
        if (outcome != null) {
            throw outcome;
        }
    }

    private static @Nullable GoroutineLeakException stop(Driver driver) {
        String survivors = driver.stop();
        return survivors == null ? null : new GoroutineLeakException(survivors);
    }

    /** From here on the run is over. Gives the failures that nobody has observed. */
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

    // For the run's threads.

    /** Where a goroutine goes that may or may not be this run's. */
    Run guests() {
        Run known = isGuests() ? this : guests;
        return known != null ? known : makeGuests();
    }

    private synchronized Run makeGuests() {
        Run made = guests;
        if (made == null) {
            made = new Run(this);
            made.tag.set(over ? null : made);
            guests = made;
        }
        return made;
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean isGuests() {
        return host != this;
    }

    CallSites.Start startOf(Class<?> task) {
        return callSites.of(task);
    }

    boolean hasStartedNestmateOf(Class<?> task) {
        return callSites.knowsNestmateOf(task);
    }

    Object tagForPlainThread() {
        tree.threadCreated();
        return tag;
    }

    /** Null in real time. */
    @Nullable
    SchedulerHook register(Goroutine goroutine) {
        return tree.scheduler == null ? null : tree.scheduler.register(goroutine);
    }

    void unregister(@Nullable SchedulerHook hook) {
        if (hook != null) {
            requireNonNull(tree.scheduler).unregister(hook);
        }
    }

    boolean isAbandonment(Throwable thrown) {
        return tree.scheduler != null && tree.scheduler.isAbandonment(thrown);
    }

    private void mainEnded(Goroutine main, @Nullable Throwable thrown) {
        if (thrown != null) {
            fail(main, thrown);
        } else if (leaks == Leaks.ALLOWED) {
            end();
        } else {
            mainReturned = true;
            if (outer == null && tree.scheduler != null) {
                tree.scheduler.mainReturned();
            }
            ended.close();
        }
    }

    void fail(Goroutine goroutine, Throwable thrown) {
        // A guest is never asked to stop, so the run's end explains none of its failures.
        if (!host.record(goroutine, thrown, tasks.cancellation()) && !explains(thrown)) {
            Failures.reportUncaught(thrown);
        }
        if (!host.isStopping()) {
            host.end();
        }
    }

    /** False if it is too late. */
    private synchronized boolean record(Goroutine goroutine, Throwable thrown, @Nullable Cancellation stop) {
        if (!over) {
            failures.record(Report.identify(goroutine), thrown, stop);
        }
        return !over;
    }

    /** Whether a goroutine threw this only because the run is ending. */
    boolean explains(Throwable thrown) {
        Cancellation stop = tasks.cancellation();
        return stop != null && stop.explains(thrown);
    }

    void reportUnlessObserved(UnobservedFailures ofGroup) {
        synchronized (host) {
            if (!host.over) {
                host.groupFailures.removeIf(UnobservedFailures::releaseIfObserved);
                host.groupFailures.add(ofGroup);
            }
        }
    }

    /** For the caller's run, if it has one. */
    public static void expectOutsideThreads() {
        Run run = CurrentTask.run();
        if (run != null && !run.host.expectsOutsideThreads) {
            run.host.expectsOutsideThreads = true;
        }
    }

    /** Interrupts from the calling thread, since the run's caller may get no carrier while goroutines compute. */
    void end() {
        if (outer == null && tree.scheduler != null) {
            tree.scheduler.stopping();
        }
        tasks.stop(new Cancellation("the run has ended"));
        ended.close();
    }

    // For its driver and its tree.

    /** Waits for main's return, a failure or a deadlock. False if there is a timeout, and it passes first. */
    boolean awaitEnd(@Nullable Duration timeout) throws InterruptedException {
        if (timeout == null) {
            ended.recvOrNull();
            return true;
        }
        return !(ended.tryRecv(timeout) instanceof RecvResult.Empty);
    }

    /** Its own goroutines, and its guests. */
    Stream<TaskSet> taskSets() {
        Run visiting = guests;
        return visiting == null ? Stream.of(tasks) : Stream.of(tasks, visiting.tasks);
    }

    void recordDeadlock() {
        deadlockReport = Report.deadlock(
                taskSets().flatMap(set -> set.members().stream()).toList(), tree.labels());
    }

    @Nullable
    DeadlockException deadlock() {
        String report = deadlockReport;
        return report == null ? null : new DeadlockException(report);
    }

    @Nullable
    String describeSurvivors() {
        List<Goroutine> survivors = tasks.members();
        return survivors.isEmpty() ? null : Report.survivors(survivors, tree.labels());
    }

    /** Those of the runs that have none of the others inside them. */
    static List<Run> innermostOf(Collection<Run> runs) {
        Set<Run> innermost = new LinkedHashSet<>(runs);
        runs.forEach(run -> innermost.remove(run.outer));
        return List.copyOf(innermost);
    }

    Thread caller() {
        return caller;
    }

    boolean wasCalledBeneath(RunTree other) {
        return other.equals(callerTree);
    }

    Run outermost() {
        return outer == null ? this : outer.outermost();
    }

    boolean isOutermost() {
        return outer == null;
    }

    boolean isStopping() {
        return tasks.cancellation() != null;
    }

    boolean isOver() {
        return host.over;
    }

    boolean isSimulated() {
        return tree.scheduler != null;
    }

    boolean hasMainReturned() {
        return mainReturned;
    }

    boolean expectsOutsideThreads() {
        return expectsOutsideThreads;
    }
}
