package dev.chan.nats.internal.admin;

import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.nats.internal.client.SharedRequest;
import dev.chan.pubsub.BrokerException;
import io.nats.client.JetStreamApiException;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamInfo;
import io.nats.client.api.StreamState;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Removes from a topic of {@linkplain Format#trimmedStreamConfig version 2} the messages that every subscription has
 * acknowledged: a few seconds after this broker has used the topic, regularly while it listens, and at once when it
 * begins to listen or finds the topic full.
 *
 * <p>It reads the stream's last sequence number, then the list of consumers, then each one's ack floor, and purges up to
 * the least of these. A floor only rises, so a stale one is safe. A subscription that is missing from the list began
 * after the first read, so it was promised only later messages. Any number of brokers can therefore trim at once.
 */
public final class Trimmer {
    private static final Duration DELAY = Duration.ofSeconds(3);

    /** How long it believes that a topic is of version 1, or that it cannot trim it, which an operator can change. */
    private static final Duration VERSION_TRUSTED = Duration.ofMinutes(1);

    private final Client client;
    private final Format topic;
    private final SharedRequest<Boolean> trims = new SharedRequest<>();
    private final AtomicBoolean scheduled = new AtomicBoolean();
    private final AtomicBoolean warned = new AtomicBoolean();
    private volatile Deadline notNeeded = Deadline.after(Duration.ZERO);

    public Trimmer(Client client, Format topic) {
        this.client = client;
        this.topic = topic;
    }

    /** Notes the topic's version. */
    public void learn(StreamConfiguration stream) {
        notNeeded = Deadline.after(Format.isTrimmed(stream) ? Duration.ZERO : VERSION_TRUSTED);
    }

    /** Cheap enough for every send and acknowledgement. */
    public void trimSoon() {
        if (!scheduled.get() && notNeeded.hasPassed() && scheduled.compareAndSet(false, true)) {
            // No goroutine, because it serves every run that uses the broker.
            Thread.ofVirtual()
                    .name("chan-nats-trim")
                    .inheritInheritableThreadLocals(false)
                    .start(this::trimAfterDelay);
        }
    }

    private void trimAfterDelay() {
        try {
            try {
                Thread.sleep(DELAY);
            } finally {
                scheduled.set(false);
            }
            client.checkOpen();
            trim(client.newDeadline());
        } catch (InterruptedException | BrokerException closed) {
            // What is left costs only space, and goes when a broker next uses the topic.
        }
    }

    /** Makes one try, and returns whether the topic is of version 2 and is now trimmed. */
    public boolean trim(Deadline deadline) throws InterruptedException {
        return notNeeded.hasPassed()
                && trims.get(
                                deadline,
                                () -> client.tryOnce(deadline, this::trimIfAllowed)
                                        .orElse(false))
                        .orElse(false);
    }

    private boolean trimIfAllowed(Api api) throws IOException, JetStreamApiException, InterruptedException {
        Optional<StreamInfo> stream;
        try {
            stream = api.stream(topic.stream());
        } catch (Denied sendOnly) {
            // A user who may only send leaves trimming to the listeners.
            notNeeded = Deadline.after(VERSION_TRUSTED);
            return false;
        }
        stream.ifPresent(found -> learn(found.getConfiguration()));
        if (stream.isEmpty() || !Format.isTrimmed(stream.get().getConfiguration())) {
            return false;
        }
        if (!ServerVersion.purgesSafely(client.connection)) {
            return cannotTrim("that is safe only from nats-server 2.10.27 on");
        }
        try {
            StreamState state = stream.get().getStreamState();
            long acknowledged = acknowledgedByAll(api, state);
            if (state.getMsgCount() > 0 && acknowledged >= state.getFirstSequence()) {
                api.purgeBefore(topic.stream(), acknowledged + 1);
            }
            return true;
        } catch (Denied denied) {
            return cannotTrim(denied.getMessage());
        }
    }

    /** 0 where the servers' answers disagree, as they can while a consumer comes or goes. */
    private long acknowledgedByAll(Api api, StreamState state)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        List<String> names = api.consumerNames(topic.stream());
        long least = names.size() < state.getConsumerCount() ? 0 : state.getLastSequence();
        for (int i = 0; i < names.size() && least >= state.getFirstSequence(); i++) {
            long floor = api.consumer(topic.stream(), names.get(i))
                    .map(consumer -> consumer.getAckFloor().getStreamSequence())
                    .orElse(0L);
            least = Math.min(least, floor);
        }
        return least;
    }

    private boolean cannotTrim(@Nullable String why) {
        notNeeded = Deadline.after(VERSION_TRUSTED);
        if (warned.compareAndSet(false, true)) {
            Client.LOG.log(
                    Level.WARNING,
                    "this broker cannot remove acknowledged messages from topic " + topic.token()
                            + ", which fills up unless another does: " + why);
        }
        return false;
    }
}
