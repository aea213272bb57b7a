package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.RecvChan;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.time.Nanos;
import dev.chan.task.Task;
import dev.chan.task.TaskFailedException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The workings of a {@code WaitGroup}. A <em>scoped</em> group is one that a {@link Scope} made.
 *
 * <p>A group is stopping exactly when its context is cancelled, whether by a failure, by a user or by an ancestor. The
 * context's listener then interrupts the body and the tasks. A task is a member from before it waits for a slot, and it
 * looks at the context after that, so either it is refused or the listener finds it.
 */
public final class Group implements Goroutine.Supervisor {
    private static final AtomicReferenceFieldUpdater<Group, @Nullable Background> BACKGROUND =
            AtomicReferenceFieldUpdater.newUpdater(Group.class, Background.class, "background");

    /** The tasks that hold no slot, and that the group stops where it waits for the others. */
    private final class Background implements Goroutine.Supervisor {
        final TaskSet members = new TaskSet();

        @Override
        public Group group() {
            return Group.this;
        }

        @Override
        public void ended(Goroutine goroutine, @Nullable Throwable thrown) {
            if (thrown != null) {
                taskThrew(goroutine, thrown, members.cancellation());
            }
        }
    }

    final TaskSet tasks = new TaskSet();
    final @Nullable Limit limit;

    /** The goroutine that runs a scoped group's body, if that is one. */
    final @Nullable Goroutine owner;

    private final ContextNode context;
    private final Failures failures;

    // Null if the group is scoped.
    private final @Nullable UnobservedFailures unobserved;

    private volatile @Nullable Background background;

    /** A group made with {@code new}. */
    public Group(int limit) {
        this(limit, null, null);
        context.onCancel(() -> interruptAll(null));
    }

    Group(int limit, @Nullable ContextNode parent, @Nullable Goroutine owner) {
        Permits.checkLimit(limit);
        this.limit = limit == Permits.UNLIMITED ? null : new Limit(limit, this);
        this.owner = owner;
        this.failures = new Failures(parent != null);
        this.unobserved = parent == null ? new UnobservedFailures(failures) : null;
        this.context = parent == null ? ContextNode.root() : parent.child();
    }

    /** Has a scoped group stop the body along with the tasks. */
    void open(StopState.Body body) {
        tasks.noteUser(CurrentTask.run());
        context.onCancel(() -> interruptAll(body));
    }

    public ContextNode context() {
        return context;
    }

    public Failures failures() {
        return failures;
    }

    @Override
    public Group group() {
        return this;
    }

    private boolean isScoped() {
        return unobserved == null;
    }

    boolean isForeground(@Nullable Goroutine goroutine) {
        return isOwnTask(goroutine) && !(requireNonNull(goroutine).supervisor() instanceof Background);
    }

    private boolean isOwnTask(@Nullable Goroutine goroutine) {
        return goroutine != null && goroutine.group() == this;
    }

    // Starting.

    public void go(String name, Task task) throws InterruptedException {
        go(name, requireNonNull(task, "task"), task, this);
    }

    void go(String name, Task task, Object origin, Goroutine.Supervisor supervisor) throws InterruptedException {
        try {
            SchedulerHook.beforeStep("go", null);
            Goroutine.awaitBacklog();
            WaitState.checkInterrupt();
            Goroutine goroutine = admit(name, task, origin, supervisor);
            if (limit == null || limit.permits.tryAcquire()) {
                goroutine.countAsBacklog();
                launchOrThrow(goroutine);
            } else if (!limit.enqueue(goroutine)) {
                WaitState.checkInterrupt();
                throw refusal();
            }
        } catch (InterruptedException | RuntimeException | Error notStarted) {
            ClosingTask.abandon(origin, notStarted);
            throw notStarted;
        }
        SchedulerHook.afterStep();
    }

    public boolean tryGo(Task task) {
        requireNonNull(task, "task");
        try {
            SchedulerHook.beforeStep("tryGo", null);
            if (limit != null && !limit.permits.tryAcquire()) {
                if (isScoped() ? context.cancellation() != null : isClosedTo(CurrentTask.goroutine())) {
                    throw refusal();
                }
                return false;
            }
            Goroutine goroutine;
            try {
                goroutine = admit(Watched.UNNAMED, task, task, this);
            } catch (RuntimeException | Error e) {
                releaseSlot();
                throw e;
            }
            launchOrThrow(goroutine);
        } catch (RuntimeException | Error notStarted) {
            ClosingTask.abandon(task, notStarted);
            throw notStarted;
        }
        SchedulerHook.afterStep();
        return true;
    }

    public void background(Task task) throws InterruptedException {
        requireNonNull(task, "task");
        try {
            SchedulerHook.beforeStep("go", null);
            WaitState.checkInterrupt();
            if (!launch(admitToBackground(task), false)) {
                throw refusal();
            }
        } catch (InterruptedException | RuntimeException | Error notStarted) {
            ClosingTask.abandon(task, notStarted);
            throw notStarted;
        }
        SchedulerHook.afterStep();
    }

    private Goroutine admit(String name, Task task, Object origin, Goroutine.Supervisor supervisor) {
        Run run = CurrentTask.run();
        tasks.noteUser(run);
        if (isScoped() && context.cancellation() != null) {
            throw refusal();
        }
        var goroutine = new Goroutine(name, task, origin, run, supervisor);
        // A task may add another while the group waits for it to end, and both are waited for.
        if (!tasks.add(goroutine, false) && !(isForeground(CurrentTask.goroutine()) && tasks.add(goroutine, true))) {
            throw refusal();
        }
        return goroutine;
    }

    private Goroutine admitToBackground(Task task) {
        Run run = CurrentTask.run();
        tasks.noteUser(run);
        while (true) {
            Background set = background;
            // An await seals the set that it has finished with.
            if (set == null || set.members.isSealed()) {
                BACKGROUND.compareAndSet(this, set, new Background());
            } else {
                set.members.noteUser(run);
                var goroutine = new Goroutine(Watched.UNNAMED, task, task, run, set);
                if (set.members.add(goroutine, false)) {
                    // Add, then look: whoever stops the group does so before it looks for background tasks.
                    Cancellation stop = context.cancellation();
                    if (stop != null) {
                        goroutine.askToStop(stop);
                    }
                    return goroutine;
                }
            }
        }
    }

    private void launchOrThrow(Goroutine goroutine) {
        if (!launch(goroutine, true)) {
            releaseSlot();
            throw refusal();
        }
    }

    /** Starts a member that has its slot, or discards it and returns false. */
    boolean launch(Goroutine goroutine, boolean evenIfClosed) {
        if ((isScoped() && context.cancellation() != null) || (!evenIfClosed && tasks.isSealed())) {
            goroutine.discard(refusal());
            return false;
        }
        try {
            if (unobserved != null) {
                unobserved.warnOfMoreWork();
            }
        } finally {
            goroutine.start();
        }
        return true;
    }

    private boolean isClosedTo(@Nullable Goroutine caller) {
        return tasks.isSealed() && !isForeground(caller);
    }

    private RuntimeException refusal() {
        if (tasks.isSealed()) {
            if (!isOwnTask(CurrentTask.goroutine())) {
                return new IllegalStateException("the wait group is closed, so it starts no more tasks");
            }
            // A background task, which the closer is about to stop. Its exception must not pass for a failure.
            stopBackground();
            return new Cancellation("the wait group was closed").toException();
        }
        return requireNonNull(context.cancellation()).toException();
    }

    // Ending.

    @Override
    public void ended(Goroutine goroutine, @Nullable Throwable thrown) {
        try {
            if (thrown != null) {
                taskThrew(goroutine, thrown, null);
            }
        } finally {
            releaseSlot();
        }
    }

    void releaseSlot() {
        if (limit != null) {
            limit.permits.release(null);
        }
    }

    /** Says whether it is a failure, given the request to stop that the task has had by itself, if any. */
    boolean taskThrew(Goroutine goroutine, Throwable thrown, @Nullable Cancellation ownStop) {
        if (!failures.record(Report.identify(goroutine), thrown, ownStop != null ? ownStop : context.cancellation())) {
            return false;
        }
        try {
            Run run = goroutine.owningRun();
            // A task that its run cut short keeps await() from claiming success, but is no news to anyone else.
            if (unobserved != null && (run == null || !run.explains(thrown))) {
                unobserved.keep(this);
                if (run != null) {
                    run.reportUnlessObserved(unobserved);
                }
            }
        } finally {
            stop(new Cancellation(thrown));
        }
        return true;
    }

    void bodyFailed(Throwable thrown) {
        if (failures.record("the group's body", thrown, context.cancellation())) {
            stop(new Cancellation(thrown));
        }
    }

    void stop(Cancellation why) {
        if (context.cancellation() == null) {
            context.cancel(why);
        }
    }

    private void interruptAll(StopState.@Nullable Body body) {
        Background set = background;
        TaskSet.stop(requireNonNull(context.cancellation()), body, tasks, set == null ? null : set.members);
    }

    private @Nullable Background stopBackground() {
        Background set = background;
        if (set != null) {
            set.members.stop(new Cancellation("the wait group's other tasks have ended"));
        }
        return set;
    }

    // Waiting.

    /** With no timeout, it waits until all tasks have ended. */
    public boolean await(@Nullable Duration timeout) throws InterruptedException {
        refuseOwnTask("await");
        long deadline = timeout == null ? Nanos.NEVER : Deadlines.after(Nanos.of(timeout));
        SchedulerHook.beforeStep("await", null);
        WaitState.checkInterrupt();
        tasks.noteUser(CurrentTask.run());
        // A scoped group's background tasks go on for as long as its body.
        if (!tasks.await(deadline) || (!isScoped() && !endBackground(deadline))) {
            return false;
        }
        TaskFailedException failure = failures.takeAll();
        if (failure != null) {
            markObserved(failure);
            throw failure;
        }
        if (isScoped() || !tasks.isSealed()) {
            throwIfCancelled();
        }
        return true;
    }

    private boolean endBackground(long deadline) throws InterruptedException {
        Background set = stopBackground();
        if (set == null) {
            return true;
        }
        set.members.noteUser(CurrentTask.run());
        // On its way out, a background task may have added another task.
        return set.members.awaitAndSeal(deadline) && tasks.await(deadline);
    }

    public RecvChan<Void> done() {
        tasks.noteUser(CurrentTask.run());
        return tasks.done();
    }

    public void close() {
        refuseOwnTask("close");
        if (isScoped() && !tasks.isSealed()) {
            throw new IllegalStateException("WaitGroup.run closes its group itself; to stop it, cancel its context");
        }
        SchedulerHook.beforeStep("close", null);
        tasks.noteUser(CurrentTask.run());
        shutDown();
        TaskFailedException failure = unobserved == null ? null : unobserved.take();
        if (failure != null) {
            throw failure;
        }
    }

    /** Waits until no task is left but those in the background, and closes the group in that same instant. */
    void awaitLastTask() throws InterruptedException {
        tasks.awaitAndSeal(Nanos.NEVER);
    }

    /** Closes the group, stops what is left and waits for it. Returns what had stopped the group before, if anything. */
    @Nullable
    Cancellation shutDown() {
        tasks.seal();
        var closed = new Cancellation("the wait group was closed");
        // Without its listener, a context that nobody has used is cancelled in one step.
        context.onCancel(null);
        Cancellation first = context.cancel(closed);
        if (!tasks.isEmpty() || background != null) {
            interruptAll(null);
            StopState.waitThrough(() -> endBackground(Nanos.NEVER));
        }
        StopState.waitThrough(tasks::await);
        return closed.equals(first) ? null : first;
    }

    void markObserved(Throwable thrown) {
        if (unobserved != null) {
            failures.markObserved(thrown);
            unobserved.releaseIfObserved();
        }
    }

    void throwIfCancelled() {
        Cancellation stop = context.cancellation();
        if (stop != null) {
            throw stop.toException();
        }
    }

    private void refuseOwnTask(String method) {
        if (isOwnTask(CurrentTask.goroutine())) {
            throw new IllegalStateException(
                    "a task cannot " + method + " its own wait group: it would wait for itself");
        }
    }
}
