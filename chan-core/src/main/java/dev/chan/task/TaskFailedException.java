package dev.chan.task;

/**
 * A goroutine threw: Go's unrecovered {@code panic}. The {@linkplain #getCause cause} is the root failure, and any
 * others are {@linkplain #getSuppressed suppressed}.
 */
public final class TaskFailedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Makes one for the given root failure. */
    public TaskFailedException(String message, Throwable cause) {
        super(message, cause);
    }
}
