package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Settings;
import io.nats.client.PullRequestOptions;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.ReplayPolicy;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Fits one listener's pulls to its consumer's limits, and warns once of each that holds it up. Not thread-safe. */
public final class PullLimits {
    /** How long the server keeps a pull. */
    static final Duration EXPIRY = Duration.ofSeconds(1);

    /** A server cuts off a connection with 64 MB on its way, and that has to do for all of a broker's listeners. */
    static final int MOST_BYTES = 1 << 20;

    /** What a message's subjects and headers may add to its body. */
    private static final int OVERHEAD = 512;

    private final Consumer consumer;
    private final int prefetch;
    private final Set<String> warned = new HashSet<>();
    private long mostMessages = Integer.MAX_VALUE;
    private long mostBytes = MOST_BYTES;
    private Duration expiry = EXPIRY;

    // Of the messages since the last pull. Asking for no more than will fit keeps the server from cutting a pull short.
    private long largest;

    public PullLimits(Consumer consumer, int prefetch) {
        this.consumer = consumer;
        this.prefetch = prefetch;
    }

    /** A consumer's backoff takes the place of its ack wait. */
    public static Duration shortestAckWait(ConsumerInfo info, Settings settings) {
        ConsumerConfiguration config = info.getConsumerConfiguration();
        return Stream.concat(
                        Stream.ofNullable(config.getAckWait()),
                        Objects.requireNonNullElse(config.getBackoff(), List.<Duration>of()).stream())
                .min(Comparator.naturalOrder())
                .orElse(settings.ackWait());
    }

    public void learn(ConsumerInfo info) {
        ConsumerConfiguration config = info.getConsumerConfiguration();
        mostMessages = config.getMaxBatch() > 0 ? config.getMaxBatch() : Integer.MAX_VALUE;
        mostBytes = config.getMaxBytes() > 0 ? Math.min(config.getMaxBytes(), MOST_BYTES) : MOST_BYTES;
        Duration longest = config.getMaxExpires();
        expiry = longest != null && longest.isPositive() && longest.compareTo(EXPIRY) < 0 ? longest : EXPIRY;
        if (mostMessages < prefetch) {
            warn("fetches at most " + mostMessages + " messages at a time, by its max_batch or max_request_batch");
        }
        if (mostBytes < MOST_BYTES) {
            warn("fetches at most " + mostBytes + " bytes at a time, by its max_bytes");
        }
        if (config.getReplayPolicy() == ReplayPolicy.Original) {
            warn("gets messages no faster than they were sent, by its replay_policy");
        }
        if (info.getPaused()) {
            warn("is paused on the server");
        }
        if (hasTooManyOut(info) && info.getNumPending() > 0) {
            warn("gets no new messages while its max_ack_pending of " + config.getMaxAckPending()
                    + " are out or waiting for a retry");
        }
    }

    /** There may be no pull although one was made, since jnats drops what an interrupted thread publishes. */
    static boolean isAboutToDeliver(ConsumerInfo info) {
        return info.getNumWaiting() > 0 && info.getNumPending() > 0 && !info.getPaused() && !hasTooManyOut(info);
    }

    private static boolean hasTooManyOut(ConsumerInfo info) {
        long most = info.getConsumerConfiguration().getMaxAckPending();
        return most > 0 && info.getNumAckPending() >= most;
    }

    public void noteSize(int bytes) {
        largest = Math.max(largest, bytes);
    }

    /** The server has a message that is larger than what was left of the pull's bytes. */
    public void noteTooLarge() {
        largest = mostBytes;
    }

    /** A pull of one has no bound in bytes, so that no message is too large for it. */
    public PullRequestOptions next(int wanted) {
        int batch = Math.clamp(Math.min(mostMessages, mostBytes / (largest + OVERHEAD)), 1, wanted);
        largest = 0;
        var pull = PullRequestOptions.builder(batch).expiresIn(Math.max(1, expiry.toMillis()));
        return batch == 1 ? pull.build() : pull.maxBytes(mostBytes).build();
    }

    void warn(String problem) {
        if (warned.add(problem)) {
            Client.LOG.log(Level.WARNING, consumer + " " + problem);
        }
    }
}
