package dev.chan.pubsub;

import org.jspecify.annotations.Nullable;

/** A broker is closed, is out of reach, or has refused an operation. The message says which. */
public final class BrokerException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** A failure with no cause. */
    public BrokerException(String message) {
        super(message);
    }

    /** A failure with its cause, if known. */
    public BrokerException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
