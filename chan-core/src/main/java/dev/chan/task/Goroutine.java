package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.Blocker;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A task on its virtual thread. These are made by the million, so every field counts. */
final class Goroutine implements Runnable {
    /** Learns how a goroutine ended. It is called once, while the goroutine still counts as alive in its run. */
    interface Supervisor {
        void ended(Goroutine goroutine, @Nullable Throwable thrown);
    }

    private final Thread thread;
    private final Supervisor supervisor;
    // Null outside any run.
    private final @Nullable Lineage lineage;
    // Null once it has begun, so that an ended thread keeps nothing alive.
    private @Nullable Task task;
    // Guarded by this.
    private boolean askedToStop;

    Goroutine(Task task, @Nullable Lineage lineage, Supervisor supervisor) {
        this.task = requireNonNull(task, "task");
        this.lineage = lineage;
        this.supervisor = supervisor;
        this.thread = Lineage.newGoroutineThread(this);
    }

    Thread thread() {
        return thread;
    }

    @Nullable
    Run owningRun() {
        return lineage == null ? null : lineage.run();
    }

    /** The user's line that started it. Known only inside a run. */
    @Nullable
    StackTraceElement startedAt() {
        return lineage == null ? null : lineage.startedAt();
    }

    void start() {
        if (lineage != null) {
            lineage.run().enter(this);
        }
        try {
            thread.start();
        } catch (RuntimeException | Error notStarted) {
            end(null);
            throw notStarted;
        }
    }

    @Override
    public void run() {
        Throwable thrown = null;
        try {
            if (lineage != null) {
                lineage.adoptCurrentThread();
            }
            Task body = requireNonNull(task);
            task = null;
            body.run();
        } catch (Throwable t) {
            thrown = t;
        }
        end(thrown);
    }

    private void end(@Nullable Throwable thrown) {
        try {
            supervisor.ended(this, thrown);
        } finally {
            if (lineage != null) {
                lineage.run().leave(this);
            }
        }
    }

    /** Interrupts it, even before it starts, but only once: a second interrupt would break into its cleaning up. */
    void askToStop() {
        synchronized (this) {
            if (askedToStop) {
                return;
            }
            askedToStop = true;
        }
        thread.interrupt();
    }

    /** The wait that only another thread can get it out of, or null if it is in none. */
    @Nullable
    Blocker stuckIn() {
        return LockSupport.getBlocker(thread) instanceof Blocker blocker && blocker.isStuck() ? blocker : null;
    }
}
