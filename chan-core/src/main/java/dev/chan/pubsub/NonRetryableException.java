package dev.chan.pubsub;

import org.jspecify.annotations.Nullable;

/**
 * Says that another attempt at a message would fail too. When a listener throws this, or a delivery is refused with it,
 * the message becomes a {@link DeadLetter} at once. It also counts as the cause of another exception.
 */
public final class NonRetryableException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** A failure with no cause. */
    public NonRetryableException(String message) {
        super(message);
    }

    /** A failure with its cause, if known. */
    public NonRetryableException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
