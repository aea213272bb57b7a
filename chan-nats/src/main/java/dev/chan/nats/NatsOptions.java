package dev.chan.nats;

import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.Settings;
import java.time.Duration;
import java.util.Objects;

/**
 * The settings of a {@link NatsBroker}. Immutable: each {@code with} method returns a changed copy.
 *
 * <p>The replicas, the limits and the ack wait apply when a topic or a subscription is created on the server.
 * One that exists already is never changed.
 */
public final class NatsOptions {
    private static final Duration SHORTEST = Duration.ofMillis(100);
    private static final Duration LONGEST = Duration.ofDays(1);

    final Settings settings;

    private NatsOptions(
            Codec codec,
            int replicas,
            long maxMessages,
            long maxBytes,
            Duration ackWait,
            int prefetch,
            Duration timeout) {
        settings = new Settings(codec, replicas, maxMessages, maxBytes, ackWait, prefetch, timeout);
    }

    /** Every setting at its default. */
    public static NatsOptions defaults() {
        return new NatsOptions(Codec.json(), 1, 1_000_000, -1, Duration.ofSeconds(30), 256, Duration.ofSeconds(10));
    }

    /** How values become bytes. The default is {@link Codec#json()}. */
    public NatsOptions withCodec(Codec codec) {
        Objects.requireNonNull(codec, "codec");
        return new NatsOptions(
                codec,
                settings.replicas(),
                settings.maxMessages(),
                settings.maxBytes(),
                settings.ackWait(),
                settings.prefetch(),
                settings.timeout());
    }

    /** How many servers of a cluster keep each topic, from 1 (the default) to 5. Three survive the loss of one. */
    public NatsOptions withReplicas(int replicas) {
        checkRange("replicas", replicas, 1, 5);
        return new NatsOptions(
                settings.codec(),
                replicas,
                settings.maxMessages(),
                settings.maxBytes(),
                settings.ackWait(),
                settings.prefetch(),
                settings.timeout());
    }

    /** How many unacknowledged messages a topic holds before it refuses a send. The default is 1,000,000. */
    public NatsOptions withMaxMessages(long maxMessages) {
        checkRange("maxMessages", maxMessages, 1L, Long.MAX_VALUE);
        return new NatsOptions(
                settings.codec(),
                settings.replicas(),
                maxMessages,
                settings.maxBytes(),
                settings.ackWait(),
                settings.prefetch(),
                settings.timeout());
    }

    /**
     * How many bytes a topic holds before it refuses a send. By default there is no limit, unless the account requires
     * one: then it is a sixteenth of the account's storage, and at most 1 GiB.
     */
    public NatsOptions withMaxBytes(long maxBytes) {
        checkRange("maxBytes", maxBytes, 1L, Long.MAX_VALUE);
        return new NatsOptions(
                settings.codec(),
                settings.replicas(),
                settings.maxMessages(),
                maxBytes,
                settings.ackWait(),
                settings.prefetch(),
                settings.timeout());
    }

    /**
     * How long the server waits to hear of a message before it takes the listener for dead and delivers it again,
     * from 100 ms to a day. The default is 30 s. A live listener may take as long as it likes.
     */
    public NatsOptions withAckWait(Duration ackWait) {
        checkRange("ackWait", ackWait, SHORTEST, LONGEST);
        return new NatsOptions(
                settings.codec(),
                settings.replicas(),
                settings.maxMessages(),
                settings.maxBytes(),
                ackWait,
                settings.prefetch(),
                settings.timeout());
    }

    /**
     * The most messages that one listener fetches at a time, from 1 to 10,000. The default is 256. It starts at 1,
     * and fetches more only while it gets through them quickly.
     */
    public NatsOptions withPrefetch(int prefetch) {
        checkRange("prefetch", prefetch, 1, Format.MAX_UNACKNOWLEDGED);
        return new NatsOptions(
                settings.codec(),
                settings.replicas(),
                settings.maxMessages(),
                settings.maxBytes(),
                settings.ackWait(),
                prefetch,
                settings.timeout());
    }

    /** How long an operation keeps trying to reach JetStream, from 100 ms to a day. The default is 10 s. */
    public NatsOptions withTimeout(Duration timeout) {
        checkRange("timeout", timeout, SHORTEST, LONGEST);
        return new NatsOptions(
                settings.codec(),
                settings.replicas(),
                settings.maxMessages(),
                settings.maxBytes(),
                settings.ackWait(),
                settings.prefetch(),
                timeout);
    }

    private static <V extends Comparable<V>> void checkRange(String setting, V value, V least, V most) {
        if (value.compareTo(least) < 0 || value.compareTo(most) > 0) {
            throw new IllegalArgumentException(setting + " must be from " + least + " to " + most + ", got " + value);
        }
    }
}
