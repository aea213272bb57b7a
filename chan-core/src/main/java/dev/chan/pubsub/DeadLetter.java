package dev.chan.pubsub;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A message that used up its attempts or could not be decoded. It is kept until it is {@linkplain Topic#discard
 * discarded}.
 *
 * @param id tells it from the topic's other dead letters
 * @param subscription the subscription that gave it up
 * @param attempts how many attempts were made
 * @param error the last failure and its causes, one to a line
 * @param value the value, or null if it cannot be decoded
 * @param body the stored bytes; empty if the broker does not encode values
 * @param <T> the type of the value
 */
public record DeadLetter<T>(
        long id,
        String subscription,
        int attempts,
        String error,
        @Nullable T value,
        ByteBuffer body) {
    /** The stored bytes, as a read-only buffer of the caller's own; empty if the broker does not encode values. */
    @Override
    public ByteBuffer body() {
        return body.asReadOnlyBuffer();
    }
}
