package dev.chan.testing;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.function.ThrowingSupplier;

/** A thread of a test, and how it ended. */
public final class Job<T> {
    private final Thread thread;
    private volatile T result;
    private volatile Throwable failure;
    private volatile boolean examined;

    Job(Thread.Builder builder, ThrowingSupplier<T> body) {
        thread = builder.unstarted(() -> {
            try {
                result = body.get();
            } catch (Throwable thrown) {
                failure = thrown;
            }
        });
    }

    void start() {
        thread.start();
    }

    /** Waits for the result; fails if the job threw. */
    public T join() {
        awaitEnd();
        if (failure != null) {
            throw new AssertionError(failure.toString(), failure);
        }
        return result;
    }

    /** Waits for the job to throw the given exception. */
    public <E extends Throwable> E joinFailure(Class<E> type) {
        awaitEnd();
        return assertInstanceOf(type, failure, () -> "the job's result was " + result);
    }

    public void interrupt() {
        thread.interrupt();
    }

    public Thread thread() {
        return thread;
    }

    public boolean isDone() {
        return !thread.isAlive();
    }

    public boolean isParked() {
        Thread.State state = thread.getState();
        return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
    }

    void awaitBlocked(BooleanSupplier blocked) {
        Await.until("the job blocks", () -> blocked.getAsBoolean() || isDone());
        assertFalse(isDone(), () -> "should have blocked, but gave " + join());
    }

    /** Lets an interrupted job end, and reports a failure that the test did not look at. */
    void dismiss() {
        if (!examined) {
            awaitEnd();
            if (!(failure instanceof InterruptedException)) {
                join();
            }
        }
    }

    private void awaitEnd() {
        examined = true;
        try {
            if (!thread.join(Await.PATIENCE)) {
                throw stuck(null);
            }
        } catch (InterruptedException interrupted) {
            throw stuck(interrupted);
        }
    }

    private AssertionError stuck(Throwable cause) {
        AssertionError stuck = new AssertionError("a thread is stuck at this stack trace: " + thread, cause);
        stuck.setStackTrace(thread.getStackTrace());
        return stuck;
    }
}
