package dev.chan.task;

/**
 * Goroutines were left behind by the {@code main} of {@link Go#runWithoutLeaks}. The message says where each one was
 * started, and on which line and operation it is stuck.
 */
public final class GoroutineLeakException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Makes one with the report as its message. */
    public GoroutineLeakException(String report) {
        super(report);
    }
}
