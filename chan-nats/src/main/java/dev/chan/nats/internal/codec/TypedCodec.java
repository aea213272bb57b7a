package dev.chan.nats.internal.codec;

import dev.chan.nats.Codec;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Metadata;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Envelope;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A topic's type, and its codec. */
public record TypedCodec<T>(Codec codec, Class<T> type) implements MessageCodec<T> {
    @Override
    public byte[] encode(String action, T value) throws InterruptedException {
        try {
            return Objects.requireNonNull(codec.encode(value), "it returned null");
        } catch (InterruptedException interrupt) {
            throw interrupt;
        } catch (Exception | StackOverflowError failure) {
            String reason = Objects.requireNonNullElse(
                    failure.getMessage(), failure.getClass().getName());
            throw new BrokerException(
                    "cannot " + action + ": the codec cannot encode a "
                            + value.getClass().getName() + ": " + Client.printable(reason),
                    failure);
        }
    }

    @Override
    public @Nullable Metadata metadataOf(T value) {
        return null;
    }

    @Override
    public T decode(byte[] body, Supplier<Envelope<byte[]>> whole) throws Exception {
        return codec.decode(body, type);
    }

    @Override
    public @Nullable T decodeLeniently(Envelope<byte[]> whole) throws InterruptedException {
        try {
            return codec.decode(whole.value(), type);
        } catch (InterruptedException interrupt) {
            throw interrupt;
        } catch (Exception | StackOverflowError undecodable) {
            return null;
        }
    }
}
