package dev.chan.nats.internal.codec;

import dev.chan.nats.internal.client.Metadata;
import dev.chan.pubsub.Envelope;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Puts each value of a topic in an envelope. The body stays that of the bare value. */
public record EnvelopeCodec<T>(MessageCodec<T> content) implements MessageCodec<Envelope<T>> {
    @Override
    public byte[] encode(String action, Envelope<T> envelope) throws InterruptedException {
        return content.encode(action, envelope.value());
    }

    @Override
    public Metadata metadataOf(Envelope<T> envelope) {
        return new Metadata(envelope.id(), envelope.headers());
    }

    @Override
    public Envelope<T> decode(byte[] body, Supplier<Envelope<byte[]>> whole) throws Exception {
        return replaceValue(whole.get(), Objects.requireNonNull(content.decode(body, whole), "its value is null"));
    }

    @Override
    public Envelope<T> decodeLeniently(Envelope<byte[]> whole) throws InterruptedException {
        return replaceValue(whole, content.decodeLeniently(whole));
    }

    private Envelope<T> replaceValue(Envelope<byte[]> whole, @Nullable T value) {
        return Envelope.received(value, whole.id(), whole.headers(), whole.time(), whole.attempt());
    }
}
