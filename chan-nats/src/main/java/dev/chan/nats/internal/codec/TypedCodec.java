package dev.chan.nats.internal.codec;

import dev.chan.nats.Codec;
import dev.chan.nats.internal.client.Client;
import dev.chan.pubsub.BrokerException;
import java.util.Objects;

/** A topic's type, and its codec. */
public record TypedCodec<T>(Codec codec, Class<T> type) {
    /** {@code action} completes the words "cannot ...". */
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

    public T decode(byte[] body) throws Exception {
        return codec.decode(body, type);
    }
}
