package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.diagnostics.CallSites;
import dev.chan.internal.diagnostics.JdkThreads;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.Descriptions;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.ThreadNames;
import dev.chan.task.Task;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * A task on its virtual thread. These are made by the million, so every field counts, and so does every frame beneath the
 * task, which each park has to copy.
 *
 * <p>Its maker either starts it or discards it. Either way it then leaves its supervisor's set, and only after that its
 * run's. So whoever waits for its group never looks stuck.
 */
public final class Goroutine implements Runnable, Watched {
    /** Whoever answers for a goroutine. */
    public interface Supervisor {
        /** Called once it has run, on its own thread if that started, and while it still counts as alive. */
        void ended(Goroutine goroutine, @Nullable Throwable thrown);

        /** Called in place of {@link #ended} for one that will never start. */
        default void discarded(Throwable why) {}

        default @Nullable Group group() {
            return null;
        }

        /** The set in which goroutines may be queued behind this one, under a limit. */
        default @Nullable TaskSet siblings() {
            Group group = group();
            return group == null ? null : group.tasks;
        }
    }

    // Static because the carriers are the JVM's.
    private static final StartBackpressure BACKPRESSURE = new StartBackpressure(StartBackpressure.LONGEST_WAIT_NANOS);

    // Not VarHandles, which allocate at their first use: a task must be able to end when the heap is full.
    private static final AtomicReferenceFieldUpdater<Goroutine, @Nullable StopState> STOP_STATE =
            AtomicReferenceFieldUpdater.newUpdater(Goroutine.class, StopState.class, "stopState");
    private static final AtomicIntegerFieldUpdater<Goroutine> ENDED =
            AtomicIntegerFieldUpdater.newUpdater(Goroutine.class, "ended");

    private final Thread thread;
    private final String name;

    // These are let go of, since a set keeps an ended goroutine for a while. They are set before it starts, and another
    // thread may find them null at any time.
    private @Nullable Task task;
    private CallSites.@Nullable Start start;
    private @Nullable ClosingTask closing;
    private @Nullable Run run;
    private @Nullable SchedulerHook hook;
    private @Nullable Supervisor supervisor;

    // Made when it is first asked to stop, or first runs a group's body.
    private volatile @Nullable StopState stopState;

    // Its slots in the sets of its run and of its supervisor. For its starter, and then for its own thread.
    private @Nullable TaskBlock runBlock;
    private @Nullable TaskBlock supervisorBlock;
    private byte runSlot;
    private byte supervisorSlot;

    // Whether the backpressure counts it. Set before it starts.
    private boolean sample;

    // For its own thread: how many goroutines it has made, up to one more than the backpressure counts.
    private byte made;

    // Written with release. Leaving its run then publishes it.
    private volatile int ended;

    /** For {@link Registry}. */
    @Nullable
    Goroutine next;

    // For CurrentTask: the goroutine whose thread this one is making, and whether its own thread was made in that way.
    @Nullable
    Goroutine creating;

    boolean inheritedItself;

    /**
     * Does all that needs the starting thread: its line, its decorators and its thread-locals.
     *
     * @param origin what the user wrote, whose class stands for the line
     */
    Goroutine(String name, Task task, Object origin, @Nullable Run run, Supervisor supervisor) {
        this.task = Decorators.applyTo(requireNonNull(task, "task"));
        this.closing = origin instanceof ClosingTask closes ? closes : null;
        this.name = name;
        this.run = run;
        this.supervisor = supervisor;
        this.start = run == null ? null : run.startOf(ClosingTask.originOf(origin));
        Goroutine maker = current();
        this.thread = CurrentTask.newThread(this, maker);
        ThreadNames.allowRenaming(thread);
        if (!name.equals(UNNAMED)) {
            thread.setName(name);
        }
        if (maker != null && maker.made <= StartBackpressure.COUNTED_STARTS) {
            maker.made++;
        }
    }

    /** Starts one that belongs to the caller's run, if it has one, and to no group. */
    public static Thread go(String name, Task task, Object origin) {
        Run run = CurrentTask.run();
        if (run == null && JdkThreads.servesWholeJvm(Thread.currentThread())) {
            run = Runs.guestsFor(origin);
        }
        return go(name, task, origin, run);
    }

    /** Starts one that outlives the caller's run, unless that is a simulation, which nothing may leave. */
    public static Thread detached(String name, Task task, Object origin) {
        Run run = CurrentTask.run();
        return go(name, task, origin, run != null && run.isSimulated() ? run.outermost() : null);
    }

    private static Thread go(String name, Task task, Object origin, @Nullable Run run) {
        requireNonNull(task, "task");
        SchedulerHook.beforeStep("go", null);
        Goroutine goroutine;
        try {
            awaitBacklog();
            goroutine = new Goroutine(name, task, origin, run, Goroutine::endedAlone);
        } catch (RuntimeException | Error notStarted) {
            ClosingTask.abandon(origin, notStarted);
            throw notStarted;
        }
        goroutine.countAsBacklog();
        goroutine.start();
        SchedulerHook.afterStep();
        return goroutine.thread;
    }

    /** Anyone may stop a goroutine that has no group by interrupting its thread, so that is no failure. */
    private void endedAlone(@Nullable Throwable thrown) {
        if (thrown == null) {
            return;
        }
        boolean stopped = isOnlyAnInterruption(thrown);
        if (run != null && (!stopped || run.isStopping())) {
            run.fail(this, thrown);
        } else if (!stopped) {
            Failures.reportUncaught(thrown);
        }
    }

    static boolean isOnlyAnInterruption(Throwable thrown) {
        return Causes.isInterruption(thrown) && new Cancellation("interrupted").explains(thrown);
    }

    /** The goroutine that the calling thread is, if it is one. */
    public static @Nullable Goroutine current() {
        return CurrentTask.goroutine();
    }

    public static String checkName(String name) {
        if (requireNonNull(name, "name").isBlank()) {
            throw new IllegalArgumentException("a goroutine's name must not be blank");
        }
        return Descriptions.printable(name);
    }

    @Override
    public Thread thread() {
        return thread;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public @Nullable StackTraceElement startedAt() {
        CallSites.Start known = start;
        return known == null ? null : known.line();
    }

    /** For its own thread and its starter. */
    @Nullable
    Run owningRun() {
        return run;
    }

    @Nullable
    Supervisor supervisor() {
        return supervisor;
    }

    @Nullable
    Group group() {
        Supervisor known = supervisor;
        return known == null ? null : known.group();
    }

    boolean isSimulated() {
        Run known = run;
        return known != null && known.isSimulated();
    }

    boolean hasEnded() {
        return ended != 0;
    }

    // Its life.

    void joinedSupervisor(TaskBlock block, int slot) {
        supervisorBlock = block;
        supervisorSlot = (byte) slot;
    }

    void joinedRun(TaskBlock block, int slot) {
        runBlock = block;
        runSlot = (byte) slot;
    }

    /** For a thread that is about to make a goroutine, and may wait. */
    static void awaitBacklog() {
        if (BACKPRESSURE.isOn() && callerHasMadeAtMost(0)) {
            BACKPRESSURE.await();
        }
    }

    /** For a maker that called {@link #awaitBacklog}, and will start this itself. */
    void countAsBacklog() {
        sample = StartBackpressure.isSample(thread) && callerHasMadeAtMost(StartBackpressure.COUNTED_STARTS);
    }

    /** False too for a caller that is never held back: one that is no goroutine, or is in a simulation. */
    private static boolean callerHasMadeAtMost(int goroutines) {
        Goroutine caller = current();
        return caller != null && caller.made <= goroutines && caller.hook == null;
    }

    void start() {
        Run owner = run;
        try {
            if (owner == null) {
                Registry.stripeOf(thread).add(this);
            } else {
                hook = owner.register(this);
                owner.tasks.addAsRun(this);
            }
            thread.start();
        } catch (RuntimeException | Error notStarted) {
            if (owner != null) {
                owner.unregister(hook);
            }
            end(notStarted);
            throw notStarted;
        }
        if (sample) {
            BACKPRESSURE.sampleStarted();
        }
    }

    /** For one that was accepted, and will not be started after all. */
    void discard(Throwable why) {
        try {
            ClosingTask.abandon(closing, why);
            requireNonNull(supervisor).discarded(why);
        } finally {
            leave();
        }
    }

    @Override
    public void run() {
        Throwable thrown = null;
        try {
            begin().run();
        } catch (Throwable t) {
            thrown = t;
        }
        SchedulerHook simulated = hook;
        if (simulated == null) {
            end(thrown);
            return;
        }
        simulated.holdTurn(true);
        try {
            end(thrown != null && requireNonNull(run).isAbandonment(thrown) ? null : thrown);
        } finally {
            simulated.leave();
        }
    }

    private Task begin() {
        if (sample) {
            BACKPRESSURE.sampleBegun();
        }
        if (hook != null) {
            hook.take();
        }
        CurrentTask.adopt(this);
        Task body = requireNonNull(task);
        task = null;
        return body;
    }

    private void end(@Nullable Throwable thrown) {
        try {
            // A decorator may have thrown, or returned, without running the task.
            if (closing != null) {
                ClosingTask.abandon(closing, thrown != null ? thrown : new Cancellation("the task never ran").cause());
            }
            requireNonNull(supervisor).ended(this, thrown);
        } finally {
            leave();
        }
    }

    private void leave() {
        TaskBlock ofSupervisor = supervisorBlock;
        TaskBlock ofRun = runBlock;
        boolean inRegistry = run == null;
        // A dead thread would keep its context class loader for as long as anything refers to it.
        thread.setContextClassLoader(null);
        try {
            if (ofSupervisor != null) {
                ofSupervisor.leave(supervisorSlot);
            }
        } finally {
            task = null;
            start = null;
            closing = null;
            run = null;
            hook = null;
            supervisor = null;
            supervisorBlock = null;
            runBlock = null;
            ENDED.lazySet(this, 1);
            if (ofRun != null) {
                ofRun.leave(runSlot);
            } else if (inRegistry) {
                Registry.stripeOf(thread).remove(this);
            }
        }
    }

    // Stopping.

    StopState stopState() {
        if (stopState == null) {
            STOP_STATE.compareAndSet(this, null, new StopState(thread, () -> hook, false));
        }
        return requireNonNull(stopState);
    }

    /** Interrupts it, even before it starts, but only once. */
    void askToStop(Cancellation why) {
        stopState().request(null, why);
    }

    /** Interrupts it once more. */
    void interrupt() {
        stopState().interrupt();
    }

    @Override
    public boolean mayBeInterrupted() {
        Group group = group();
        boolean groupMayStop = group != null && group.context().mayEndByItself();
        StopState state = stopState;
        return state == null ? groupMayStop : state.mayBeInterrupted(groupMayStop);
    }
}
