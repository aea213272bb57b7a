package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.diagnostics.Departures;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.Descriptions;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.ThreadNames;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/** A task on its virtual thread. These are made by the million, so every field counts. */
final class Goroutine implements Runnable, Watched {
    /** Whoever answers for a goroutine. */
    interface Supervisor {
        /** Called once, on the goroutine's thread if that started, and while it still counts as alive. */
        void ended(Goroutine goroutine, @Nullable Throwable thrown);

        /** Called once it no longer does. */
        default void left() {}

        /** Whether a deadline, or something from outside, may have its goroutines stopped. */
        default boolean mayStopByItself() {
            return false;
        }
    }

    private static final AtomicIntegerFieldUpdater<Goroutine> STOP =
            AtomicIntegerFieldUpdater.newUpdater(Goroutine.class, "stop");
    private static final AtomicIntegerFieldUpdater<Goroutine> PROGRESS =
            AtomicIntegerFieldUpdater.newUpdater(Goroutine.class, "progress");
    private static final int LEAVING = 1;
    private static final int ENDED = 2;
    private static final int NOT_ASKED = 0;
    private static final int BEING_ASKED = 1;
    private static final int ASKED = 2;

    private final Thread thread;
    private final String name;
    private final @Nullable StackTraceElement startedAt;

    // These four are let go of, since a roster keeps an ended goroutine for a while. They are set before it starts, and
    // another thread may find them null at any time.
    private @Nullable Task task;
    private @Nullable Run run;
    private @Nullable SchedulerHook seat;
    private @Nullable Supervisor supervisor;

    private volatile int stop;

    // Only its own thread writes this, with release. Counting itself out of a roster then publishes it.
    private volatile int progress;

    /** For {@link Lineage}, on its own thread. */
    boolean creatingGoroutine;

    /** The innermost group whose body it is running. Only its own thread writes this. */
    volatile @Nullable Host host;

    /**
     * Does all that needs the starting thread: its line, its decorators and its thread-locals.
     *
     * @param origin what the user wrote, whose class stands for the line
     */
    Goroutine(String name, Task task, Object origin, @Nullable Run run, Supervisor supervisor) {
        this.task = Decorators.applyTo(requireNonNull(task, "task"));
        this.name = name;
        this.run = run;
        this.supervisor = supervisor;
        this.startedAt = run == null ? null : run.lineOf(ClosingTask.originOf(origin));
        this.thread = Lineage.newThread(this);
        ThreadNames.allowRenaming(thread);
        if (!name.equals(UNNAMED)) {
            thread.setName(name);
        }
    }

    static String checkName(String name) {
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
        return startedAt;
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

    /** Whether all that is left for it to do is to be counted out. */
    boolean isLeaving() {
        return progress >= LEAVING;
    }

    boolean hasEnded() {
        return progress == ENDED;
    }

    void start() {
        Run owner = run;
        if (owner == null) {
            Runs.strays(this).add(this, true);
        } else {
            seat = owner.seatFor(this);
            owner.team.admit(this, true);
        }
        try {
            thread.start();
        } catch (RuntimeException | Error notStarted) {
            if (owner != null) {
                owner.unseat(seat);
            }
            end(null);
            throw notStarted;
        }
    }

    @Override
    public void run() {
        SchedulerHook taken = seat;
        Throwable thrown = null;
        try {
            if (taken != null) {
                taken.take();
            }
            Lineage.adopt(this);
            Task body = requireNonNull(task);
            task = null;
            body.run();
        } catch (Throwable t) {
            thrown = t;
        }
        if (taken == null) {
            end(thrown);
            return;
        }
        taken.holdTurn(true);
        try {
            end(thrown != null && requireNonNull(run).isAbandonment(thrown) ? null : thrown);
        } finally {
            taken.leave();
        }
    }

    private void end(@Nullable Throwable thrown) {
        Supervisor told = requireNonNull(supervisor);
        Roster roster = run == null ? Runs.strays(this) : run.team.roster;
        try {
            told.ended(this, thrown);
            if (run != null) {
                Departures.note(thread);
            }
        } finally {
            PROGRESS.lazySet(this, LEAVING);
            try {
                told.left();
            } finally {
                // Its run counts it as alive until here, so whoever waits for its group never looks stuck.
                run = null;
                seat = null;
                supervisor = null;
                PROGRESS.lazySet(this, ENDED);
                roster.countOut();
            }
        }
    }

    /** Interrupts it, even before it starts, but only once: a second interrupt would break into its cleaning up. */
    void askToStop() {
        if (STOP.compareAndSet(this, NOT_ASKED, BEING_ASKED)) {
            interrupt();
            stop = ASKED;
        }
    }

    boolean wasAskedToStop() {
        return stop != NOT_ASKED;
    }

    void interrupt() {
        thread.interrupt();
        SchedulerHook taken = seat;
        if (taken != null) {
            taken.wake();
        }
    }

    @Override
    public boolean mayBeInterrupted() {
        Supervisor owner = supervisor;
        Host innermost = host;
        return (stop != ASKED && owner != null && owner.mayStopByItself())
                || (innermost != null && innermost.mayBeInterrupted());
    }
}
