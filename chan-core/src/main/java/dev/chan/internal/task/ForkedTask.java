package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.task.Task;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** The workings of a {@code Fork}. It stands between its goroutine and its group, and keeps how the task ended. */
public final class ForkedTask<T extends @Nullable Object> implements Task, Goroutine.Supervisor {
    private final Group group;
    private final Chan<Void> done;
    private @Nullable Callable<? extends T> task;

    /** Its place in the queue of a limited group. Only a hint, so it is read and cleared in races. */
    Permits.@Nullable Waiter queuedAs;

    // Written before done is closed. If something was thrown and nobody failed, the task was stopped.
    private @Nullable T result;
    private @Nullable Throwable thrown;
    private @Nullable String whoFailed;

    private ForkedTask(Group group, Callable<? extends T> task) {
        this.group = group;
        this.task = task;
        this.done = group.tasks.newSignal("fork");
    }

    public static <T extends @Nullable Object> ForkedTask<T> start(Group group, Callable<? extends T> task)
            throws InterruptedException {
        var fork = new ForkedTask<T>(group, requireNonNull(task, "task"));
        group.go(Watched.UNNAMED, fork, task, fork);
        return fork;
    }

    @Override
    public void run() throws Exception {
        result = requireNonNull(task).call();
    }

    @Override
    public Group group() {
        return group;
    }

    @Override
    public void ended(Goroutine goroutine, @Nullable Throwable how) {
        try {
            if (how != null && group.taskThrew(goroutine, how, null)) {
                whoFailed = Report.identify(goroutine);
            }
        } finally {
            discarded(how);
            group.releaseSlot();
        }
    }

    @Override
    public void discarded(@Nullable Throwable why) {
        thrown = why;
        task = null;
        queuedAs = null;
        done.close();
    }

    /** A task that has ended needs no wait, so an interrupt does not keep its result from the caller. */
    public T join() throws InterruptedException {
        if (!done.isClosed()) {
            await();
        }
        if (thrown == null) {
            return Scope.asResult(result);
        }
        if (whoFailed == null) {
            var cancelled = new CancellationException("the task was stopped before it had a result");
            cancelled.initCause(thrown);
            throw cancelled;
        }
        group.markObserved(thrown);
        throw Failures.wrap(whoFailed, thrown);
    }

    private void await() throws InterruptedException {
        Goroutine caller = CurrentTask.goroutine();
        if (caller != null && equals(caller.supervisor())) {
            throw new IllegalStateException("a task cannot join its own fork: it would wait for itself");
        }
        if (group.limit != null && group.isForeground(caller)) {
            group.limit.join(done(), queuedAs);
        } else {
            done().recvOrNull();
        }
    }

    public RecvChan<Void> done() {
        group.tasks.noteUser(CurrentTask.run());
        return done.recvOnly();
    }
}
