package dev.chan.internal.task;

import dev.chan.internal.park.WaitState;
import dev.chan.task.TaskFailedException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** One call of {@code WaitGroup.call}: run the body, wait for the tasks, and say how it went. */
public final class Scope {
    private final Group group;

    // Null afterwards, since a context that is kept would keep the thread, and so its class loader.
    private @Nullable Thread caller = Thread.currentThread();

    // Whether the body has called cancel on the group's own context.
    private boolean cancelledByBody;

    // The first interrupt that was not the group's own, and whether the group was stopping before that.
    private @Nullable InterruptedException interrupt;
    private boolean wasStopping;
    private boolean fromOutside;

    /** {@link #call} must follow, on the same thread. */
    public Scope(ContextNode parent, int limit) {
        group = new Group(limit, parent, CurrentTask.goroutine());
    }

    public Group group() {
        return group;
    }

    /** For whoever is about to cancel the group's context. */
    public void noteCanceller() {
        if (Thread.currentThread().equals(caller)) {
            cancelledByBody = true;
        }
    }

    public <R extends @Nullable Object> R call(Callable<R> action) throws InterruptedException {
        StopState.Body body = StopState.enter(group.owner, group.context());
        try {
            R result = null;
            Throwable thrown = null;
            try {
                group.open(body);
                WaitState.checkInterrupt();
                group.throwIfCancelled();
                result = action.call();
            } catch (Throwable t) {
                thrown = t;
            }
            finish(body, thrown);
            return asResult(result);
        } finally {
            caller = null;
            body.exit(interrupt);
        }
    }

    private void finish(StopState.Body body, @Nullable Throwable thrown) throws InterruptedException {
        // A body that cancels and returns has its answer. After a deadline, though, it may have cut its work short.
        boolean answered = thrown == null && cancelledByBody && group.context().wasCancelledDirectly();
        if (body.end(thrown) && thrown != null) {
            interrupted(body, thrown);
        }
        if (thrown != null && !fromOutside) {
            group.bodyFailed(thrown);
        }
        try {
            group.awaitLastTask();
        } catch (InterruptedException e) {
            interrupted(body, e);
        }
        Cancellation stop = group.shutDown();
        TaskFailedException failure = group.failures().takeAll();
        if (interrupt != null) {
            // The interrupt of a group around this one comes out only if there is nothing better to say.
            if (!answered && (fromOutside || (failure == null && !wasStopping))) {
                Thread.interrupted();
                if (failure != null) {
                    interrupt.addSuppressed(failure);
                }
                throw interrupt;
            }
            Thread.currentThread().interrupt();
        }
        if (failure != null) {
            throw failure;
        }
        if (stop != null && !answered) {
            throw stop.toException();
        }
    }

    private void interrupted(StopState.Body body, Throwable thrown) {
        fromOutside = body.wasInterruptedFromOutside();
        if (interrupt == null) {
            wasStopping = group.context().cancellation() != null;
            if (thrown instanceof InterruptedException itself) {
                interrupt = itself;
            } else {
                interrupt = new InterruptedException();
                interrupt.initCause(thrown);
            }
            group.stop(new Cancellation("the wait group's caller was interrupted"));
        }
    }

    @SuppressWarnings("NullAway") // Nothing was thrown, so this is what the user's code returned.
    public static <R extends @Nullable Object> R asResult(@Nullable R result) {
        return result;
    }
}
