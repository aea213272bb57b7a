package dev.chan.internal.task;

import dev.chan.ChanClosedException;
import dev.chan.internal.time.Nanos;
import dev.chan.task.TaskFailedException;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** The record of one request to stop: why, and which failures came before it. It is made before anyone is told. */
public final class Cancellation {
    // Suppressed exceptions can form a loop too.
    private static final int MAX_NESTING = 8;

    /** Nearly every context and group ends in a close that nobody asks about, so this does without a stack trace. */
    private static final class Cancelled extends CancellationException {
        private static final long serialVersionUID = 1;

        Cancelled(String message) {
            super(message);
        }

        @Override
        @SuppressWarnings("UnsynchronizedOverridesSynchronized") // It touches nothing.
        public Throwable fillInStackTrace() {
            return this;
        }
    }

    /** The deadline that it was made for, or NEVER. */
    final long expiredAt;

    private final Throwable cause;
    private final long failuresBefore = Failures.count();

    public Cancellation(Throwable cause) {
        this(cause, Nanos.NEVER);
    }

    /** With a {@link CancellationException} as its cause. */
    public Cancellation(String message) {
        this(new Cancelled(message));
    }

    Cancellation(Throwable cause, long expiredAt) {
        this.cause = cause;
        this.expiredAt = expiredAt;
    }

    public Throwable cause() {
        return cause;
    }

    boolean isForADeadline() {
        return expiredAt != Nanos.NEVER;
    }

    /** What a caller gets in place of a result. */
    CancellationException toException() {
        var cancelled = new CancellationException("the wait group was stopped: " + Causes.describe(cause));
        cancelled.initCause(cause);
        return cancelled;
    }

    /**
     * Whether this, thrown by a goroutine that has been asked to stop, is only a consequence of that. It is if its causes
     * include this request's own, an interrupt, a cancellation, or a closed channel, socket or file; and if the same holds
     * for all that it suppresses, where a failure in clean-up would be.
     */
    public boolean explains(Throwable thrown) {
        return explains(thrown, MAX_NESTING);
    }

    private boolean explains(Throwable thrown, int nesting) {
        for (Throwable link : Causes.of(thrown).toList()) {
            if (link.equals(cause)) {
                return true;
            }
            // A socket that failed an inner group earlier was not closed by this stop.
            if (link instanceof TaskFailedException inner && !Failures.cameAfter(failuresBefore, inner)) {
                return false;
            }
            for (Throwable suppressed : link.getSuppressed()) {
                if (nesting == 0 || !explains(suppressed, nesting - 1)) {
                    return false;
                }
            }
            if (Causes.followsAStop(link) || (link instanceof ChanClosedException && hasTheSameRoot(link.getCause()))) {
                return true;
            }
        }
        return false;
    }

    private boolean hasTheSameRoot(@Nullable Throwable other) {
        return other != null && Failures.rootOf(other).equals(Failures.rootOf(cause));
    }
}
