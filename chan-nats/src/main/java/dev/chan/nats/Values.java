package dev.chan.nats;

import dev.chan.pubsub.BrokerException;
import java.util.Objects;

/** A topic's type, and its codec. */
record Values<T>(Codec codec, Class<T> type) {
    /** {@code action} completes the words "cannot ...". */
    byte[] encode(String action, T value) throws InterruptedException {
        try {
            return Objects.requireNonNull(codec.encode(value), "it returned null");
        } catch (InterruptedException interrupt) {
            throw interrupt;
        } catch (Exception | StackOverflowError failure) {
            String reason = Objects.requireNonNullElse(
                    failure.getMessage(), failure.getClass().getName());
            throw new BrokerException(
                    "cannot " + action + ": the codec cannot encode a "
                            + value.getClass().getName() + ": " + Link.printable(reason),
                    failure);
        }
    }

    T decode(byte[] body) throws Exception {
        return codec.decode(body, type);
    }
}
