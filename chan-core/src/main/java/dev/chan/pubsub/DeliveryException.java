package dev.chan.pubsub;

import dev.chan.internal.pubsub.Text;

/**
 * Listeners of a direct topic threw. The first failure is the cause, and any others are {@linkplain #getSuppressed()
 * suppressed}. The remaining listeners did get the value.
 */
public final class DeliveryException extends RuntimeException {
    private static final long serialVersionUID = 1;

    DeliveryException(String subscription, Throwable cause) {
        super("listener " + Text.quote(subscription) + " failed", cause);
    }
}
