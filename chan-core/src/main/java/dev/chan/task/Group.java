package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.RecvChan;
import dev.chan.internal.Echoes;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The workings of a {@link WaitGroup}: a team, with places and a context. A <em>scoped</em> group is one that
 * {@link WaitGroup#run} made.
 */
final class Group implements Goroutine.Supervisor {
    private static final Object NO_RUN = new Object();
    private static final String BODY = "the group's body";

    static {
        Echoes.define(Interruptions::isEcho);
    }

    final Team team = new Team(this::isServedFromOutside);

    private final Unheard unheard = new Unheard(team.failures);

    // Null if there is no limit.
    private final @Nullable Places places;

    // Null unless the group is scoped.
    private final @Nullable Context parent;

    // A group that is not scoped makes it under the lock, when it is first asked for.
    private volatile @Nullable Context context;

    // The run in which it was first used, or NO_RUN; and whether it has been used elsewhere too.
    private final AtomicReference<@Nullable Object> home = new AtomicReference<>();
    private volatile boolean servedFromOutside;

    // Why it stopped by itself. Guarded by this, and kept for a context that is made later.
    private @Nullable Throwable ownCause;
    private volatile boolean closed;

    Group(int limit, @Nullable Context parent, @Nullable Context context) {
        this.places = limit == Places.UNLIMITED ? null : new Places(limit, this);
        this.parent = parent;
        this.context = context;
        if (parent != null) {
            noteRun(Lineage.run());
        }
    }

    // Starting.

    /** Starts a task, after waiting for a place if need be. A fork is told of its goroutine before that can run. */
    void go(String name, Task task, Object origin, @Nullable Fork<?> fork) throws InterruptedException {
        requireNonNull(task, "task");
        SchedulerHook.beforeStep("go", null);
        WaitState.checkInterrupt();
        Goroutine goroutine = prepare(name, task, origin, fork);
        boolean byMember = (places != null || closed || parent != null) && isOwnTask();
        if (places != null && !places.tryTake()) {
            if (!places.startWhenFree(new Places.Claim(goroutine, origin, byMember))) {
                WaitState.checkInterrupt();
                throw refusal();
            }
        } else {
            startOrThrow(goroutine, byMember);
        }
        SchedulerHook.afterStep();
    }

    boolean tryGo(Task task) {
        requireNonNull(task, "task");
        SchedulerHook.beforeStep("tryGo", null);
        if (places != null && !places.tryTake()) {
            if (parent != null ? isStopping() : closed && !isOwnTask()) {
                throw refusal();
            }
            return false;
        }
        Goroutine goroutine;
        try {
            goroutine = prepare(Watched.UNNAMED, task, task, null);
        } catch (RuntimeException | Error e) {
            freePlace();
            throw e;
        }
        startOrThrow(goroutine, isOwnTask());
        SchedulerHook.afterStep();
        return true;
    }

    private Goroutine prepare(String name, Task task, Object origin, @Nullable Fork<?> fork) {
        Run run = Lineage.run();
        noteRun(run);
        var goroutine = new Goroutine(name, task, origin, run, fork == null ? this : fork.supervisor());
        if (fork != null) {
            fork.runsOn(goroutine);
        }
        return goroutine;
    }

    private void startOrThrow(Goroutine goroutine, boolean byMember) {
        // The group may have been closed since the caller looked.
        if (!tryStart(goroutine, byMember) && !(isOwnTask() && tryStart(goroutine, true))) {
            freePlace();
            throw refusal();
        }
    }

    /** For a task that has its place. A task may add another while the group waits for it, and both are waited for. */
    boolean tryStart(Goroutine goroutine, boolean byMember) {
        if ((parent != null && isStopping()) || !team.admit(goroutine, byMember)) {
            return false;
        }
        try {
            unheard.warnOfMoreWork();
        } finally {
            goroutine.start();
        }
        return true;
    }

    /** For a task that was left queued, and that the group will not start after all. */
    void drop(Goroutine goroutine, Object origin) {
        CancellationException why = cancellation();
        ClosingTask.abandon(origin, why);
        if (goroutine.supervisor() instanceof Fork<?>.Keeper keeper) {
            keeper.complete(why, true);
        }
    }

    private RuntimeException refusal() {
        return parent == null || team.roster.isSealed()
                ? new IllegalStateException("the wait group is closed, so it starts no more tasks")
                : cancellation();
    }

    // Ending.

    @Override
    public void ended(Goroutine goroutine, @Nullable Throwable thrown) {
        ended(goroutine, thrown, null);
    }

    void ended(Goroutine goroutine, @Nullable Throwable thrown, Fork<?>.@Nullable Keeper fork) {
        boolean gaveWay = thrown != null && team.isEcho(thrown, stopCause());
        try {
            if (thrown != null && !gaveWay) {
                taskFailed(goroutine, thrown);
            } else if (thrown != null) {
                team.failures.addIfItMayBeTheRoot(() -> Report.identify(goroutine), thrown);
            }
        } finally {
            if (fork != null) {
                fork.complete(thrown, gaveWay);
            }
            freePlace();
        }
    }

    @Override
    public void left() {
        team.roster.countOut();
    }

    private void taskFailed(Goroutine goroutine, Throwable thrown) {
        team.failures.add(Report.identify(goroutine), thrown);
        Run run = goroutine.owningRun();
        // A task that its run cut short keeps await() from claiming success, but is no news to anyone else.
        if (parent == null && (run == null || !run.team.isEcho(thrown, null))) {
            unheard.keep(this, run);
        }
        stop(thrown);
    }

    void bodyFailed(Throwable thrown) {
        Throwable stopCause = stopCause();
        if (team.isEcho(thrown, stopCause)) {
            team.failures.addIfItMayBeTheRoot(() -> BODY, thrown);
            // The parent's cancelling may have yet to reach the group, and its echo must not take the cause's place.
            stop(stopCause == null ? thrown : stopCause);
        } else {
            team.failures.add(BODY, thrown);
            stop(thrown);
        }
    }

    private void stop(Throwable cause) {
        Context made;
        synchronized (this) {
            ownCause = ownCause == null ? cause : ownCause;
            made = context;
        }
        // The context first, so that whoever is interrupted finds its cause.
        if (made != null) {
            made.cancel(cause);
        }
        team.stop();
    }

    private void freePlace() {
        if (places != null) {
            places.free();
        }
    }

    // Waiting.

    /** With no timeout, it waits until all tasks have ended. */
    boolean await(@Nullable Duration timeout) throws InterruptedException {
        refuseOwnTask("await");
        SchedulerHook.beforeStep("await", null);
        WaitState.checkInterrupt();
        noteRun(Lineage.run());
        if (timeout == null) {
            team.roster.await();
        } else if (!team.roster.await(timeout)) {
            return false;
        }
        TaskFailedException failure = team.failures.takeAll(parent != null);
        if (failure != null) {
            throw failure;
        }
        if (!closed) {
            throwIfCancelled();
        }
        return true;
    }

    void join(Goroutine task, RecvChan<Void> done) throws InterruptedException {
        if (task.equals(Lineage.goroutine())) {
            throw new IllegalStateException("a task cannot join its own fork: it would wait for itself");
        }
        if (places != null && isOwnTask()) {
            places.join(task, done::recvOrNull);
        } else {
            done.recvOrNull();
        }
    }

    void close() {
        refuseOwnTask("close");
        if (parent != null && !team.roster.isSealed()) {
            throw new IllegalStateException("WaitGroup.run closes its group itself; to stop it, cancel its context");
        }
        noteRun(Lineage.run());
        closed = true;
        team.roster.seal();
        stop(new Cancelled("the wait group was closed"));
        Interruptions.waitThrough(team.roster::await);
        TaskFailedException failure = team.failures.takeUnheard();
        if (failure != null) {
            throw failure;
        }
    }

    private boolean isOwnTask() {
        Goroutine caller = Lineage.goroutine();
        Goroutine.Supervisor supervisor = caller == null ? null : caller.supervisor();
        return supervisor == this || (supervisor instanceof Fork<?>.Keeper keeper && keeper.group() == this);
    }

    private void refuseOwnTask(String method) {
        if (isOwnTask()) {
            throw new IllegalStateException(
                    "a task cannot " + method + " its own wait group: it would wait for itself");
        }
    }

    // The context.

    Context context() {
        Context made = context;
        if (made != null) {
            return made;
        }
        Context fresh = Context.background();
        Extras.of(fresh.done()).watchEnd(team::stop);
        synchronized (this) {
            if (context == null) {
                if (ownCause != null) {
                    Throwable cause = ownCause;
                    SchedulerHook.asOneStep(() -> fresh.cancel(cause));
                }
                context = fresh;
            }
            return requireNonNull(context);
        }
    }

    /** Has the cancelling of a scoped group's context stop its body in the given way, and its tasks. */
    void stopWith(Runnable stopBody) {
        Extras.of(context().done()).watchEnd(() -> {
            stopBody.run();
            team.stop();
        });
    }

    private boolean isStopping() {
        return team.isStopping() || stopCause() != null;
    }

    /** The parent is asked too, since a task may see it done before the cancelling has reached the group. */
    private @Nullable Throwable stopCause() {
        Context made = context;
        Throwable cause = made == null ? null : made.node().cause();
        return cause != null || parent == null ? cause : parent.node().cause();
    }

    void throwIfCancelled() {
        if (stopCause() != null) {
            throw cancellation();
        }
    }

    private CancellationException cancellation() {
        Throwable cause = stopCause();
        var cancelled = new CancellationException("the wait group was stopped: " + cause);
        cancelled.initCause(cause);
        return cancelled;
    }

    // For deadlock detectors.

    @Override
    public boolean mayStopByItself() {
        Context made = context;
        return made != null && made.node().mayEndByItself();
    }

    boolean isServedFromOutside() {
        return servedFromOutside;
    }

    /** A deadlock detector sees one run. If the group is used from several, waiting for it must not count as stuck. */
    void noteRun(@Nullable Run run) {
        Object here = run == null ? NO_RUN : run.family;
        if (!here.equals(home.get())
                && !servedFromOutside
                && !home.compareAndSet(null, here)
                && !here.equals(home.get())) {
            servedFromOutside = true;
        }
    }
}
