package dev.chan.nats.internal.client;

import dev.chan.nats.Codec;
import java.time.Duration;

/** The values of a {@link dev.chan.nats.NatsOptions}, which describes and checks each. */
public record Settings(
        Codec codec, int replicas, long maxMessages, long maxBytes, Duration ackWait, int prefetch, Duration timeout) {
    /** How long one try waits for its answer. */
    public Duration requestTimeout() {
        return timeout.dividedBy(4);
    }
}
