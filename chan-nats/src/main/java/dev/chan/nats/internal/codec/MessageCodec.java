package dev.chan.nats.internal.codec;

import dev.chan.nats.internal.client.Metadata;
import dev.chan.pubsub.Envelope;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Between what a program sends or gets, and a message's body and metadata. */
public interface MessageCodec<T> {
    /** {@code action} completes the words "cannot ...". */
    byte[] encode(String action, T value) throws InterruptedException;

    /** Null for a bare value. */
    @Nullable
    Metadata metadataOf(T value);

    /** {@code whole} gives the same body with all else that is known of the message, which a bare value does not need. */
    T decode(byte[] body, Supplier<Envelope<byte[]>> whole) throws Exception;

    /** For a dead letter, which can be listed whatever its body. */
    @Nullable
    T decodeLeniently(Envelope<byte[]> whole) throws InterruptedException;
}
