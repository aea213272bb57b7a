package dev.chan.task;

/**
 * Every goroutine of a {@linkplain Go#run run} waits for another: Go's {@code all goroutines are asleep - deadlock!}.
 * The message says where each one was started, and on which line and operation it is stuck.
 */
public final class DeadlockException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Makes one with the report as its message. */
    public DeadlockException(String report) {
        super(report);
    }
}
