package dev.chan.nats.internal.admin;

import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.ApiErrors;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerErrors;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.pubsub.BrokerException;
import io.nats.client.JetStreamApiException;
import io.nats.client.Message;
import io.nats.client.PullRequestOptions;
import io.nats.client.Subscription;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamInfo;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Creates whatever is missing of a subscription and its topic. What exists is checked and left alone, since creating it
 * again would overwrite its settings.
 *
 * <p>A new consumer is marked as starting, and is no subscription until it has acknowledged one message: a probe, or
 * one that was sent meanwhile and so was not promised to it. There are two reasons:
 *
 * <ul>
 *   <li>When nats-server 2.9.10 restarts, it overlooks a consumer that has never acknowledged anything, and removes
 *       the messages that the others have acknowledged.
 *   <li>In a cluster, the stream's leader may learn of a consumer late, and until then keeps nothing for it.
 * </ul>
 *
 * <p>Each step goes by the state on the server, so several programs can start one consumer at once, and any can finish
 * what another began.
 */
final class ConsumerSetup {
    private static final byte[] PULL_ONE = PullRequestOptions.noWait(1).build().serialize();

    /** nats-server 2.9 writes a consumer's state up to 100 ms late. The rest is for a busy machine. */
    private static final Duration STATE_ON_DISK = Duration.ofMillis(250);

    /** Longer than an election, so that a consumer which is silent for this long never had a leader. */
    private static final Duration SILENT_FOR_GOOD = Duration.ofSeconds(15);

    private final Client client;
    private final Consumer consumer;
    private final Format topic;
    private final Trimmer trimmer;
    private final String action;

    // What a failure has to clear away. Each is noted before it is asked for, since the answer may be lost.
    private final Set<String> newStreams = new HashSet<>();
    private boolean newConsumer;

    // Without this, a mark on a consumer that has started may be ours, set late on a subscription that is in use.
    private boolean sawItStarting;

    private boolean askedToFinish;

    // How long the undoing has waited in vain for the consumer, in a row and with the stream answering each time.
    private long silentNanos;

    private final Set<Long> probes = new HashSet<>();
    private @Nullable StreamConfiguration streamFound;

    ConsumerSetup(Client client, Consumer consumer, Trimmer trimmer) {
        this.trimmer = trimmer;
        this.client = client;
        this.consumer = consumer;
        topic = consumer.topic();
        action = "create " + consumer;
    }

    ConsumerInfo ensure(Deadline deadline) throws InterruptedException {
        try {
            ConsumerInfo started = client.call(action, deadline, this::start);
            if (!Format.hasStartingMark(started)) {
                return started;
            }
            Duration wait = ServerVersion.writesStateLate(client.connection) ? STATE_ON_DISK : Duration.ZERO;
            Thread.sleep(wait);
            return client.call(action, deadline.extendedBy(wait), this::finish);
        } catch (BrokerException failure) {
            throw withLikelyLimit(failure);
        } finally {
            removeProbes(deadline);
        }
    }

    /** A server that is at its max_ha_assets can leave a new stream or consumer without a leader, and tell nobody. */
    private BrokerException withLikelyLimit(BrokerException failure) {
        if (client.settings.replicas() > 1
                && client.isConnected()
                && failure.getCause() instanceof Exception cause
                && Client.isPassing(cause)
                && !String.valueOf(failure.getMessage()).contains("max_ha_assets")) {
            return new BrokerException(
                    failure.getMessage() + "; check that enough servers are up, and within their max_ha_assets", cause);
        }
        return failure;
    }

    /** Deletes what {@link #ensure} made before it failed, unless another program has come to rely on it. */
    Client.Request<Boolean> undo() {
        return api -> {
            if (newConsumer && isLeftOver(api)) {
                consumer.delete().make(api);
                silentNanos = 0;
                // A second undoing must not mistake another program's start for this one.
                sawItStarting = false;
            }
            if (newStreams.contains(topic.stream()) && isUnused(api, topic.stream())) {
                api.deleteStream(topic.stream());
            }
            if (newStreams.contains(topic.deadStream())
                    && (api.stream(topic.stream()).isEmpty() || isUnused(api, topic.stream()))
                    && isUnused(api, topic.deadStream())) {
                api.deleteStream(topic.deadStream());
            }
            return true;
        };
    }

    /** At max_ha_assets, nats-server 2.9 can make a consumer that keeps messages and never answers. */
    private boolean isLeftOver(Api api) throws IOException, JetStreamApiException, Denied, InterruptedException {
        long silentBefore = silentNanos;
        silentNanos = 0;
        if (api.stream(topic.stream()).isEmpty()) {
            return false;
        }
        if (silentBefore >= SILENT_FOR_GOOD.toNanos()) {
            return true;
        }
        long asked = System.nanoTime();
        Optional<ConsumerInfo> found;
        try {
            found = consumer.find().make(api);
        } catch (IOException silence) {
            silentNanos = client.isConnected() && !askedToFinish ? silentBefore + System.nanoTime() - asked : 0;
            throw silence;
        }
        if (askedToFinish
                && found.filter(state -> !Format.hasStartingMark(state)).isPresent()) {
            newConsumer = false;
            Client.LOG.log(
                    Level.WARNING,
                    consumer + " was completed though its listen failed, and stays because another program may be"
                            + " using it; listen again, or delete it");
        }
        return found.filter(this::isUnfinished).isPresent();
    }

    private boolean isUnfinished(ConsumerInfo state) {
        return sawItStarting ? Format.hasStartingMark(state) : Format.isStarting(state);
    }

    boolean hasMadeAnything() {
        return newConsumer || !newStreams.isEmpty();
    }

    private boolean isUnused(Api api, String stream)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return api.stream(stream)
                .map(StreamInfo::getStreamState)
                .filter(state -> state.getConsumerCount() == 0)
                .filter(state -> stream.equals(topic.stream()) || state.getMsgCount() == 0)
                .isPresent();
    }

    private ConsumerInfo start(Api api) throws IOException, JetStreamApiException, Denied, InterruptedException {
        StreamInfo stream = ensureStream(api, topic.stream(), this::newTopicConfig);
        streamFound = stream.getConfiguration();
        trimmer.learn(stream.getConfiguration());
        LossySettings.checkTopic(action, topic, stream.getConfiguration());
        StreamInfo dead = ensureStream(api, topic.deadStream(), same -> topic.deadStreamConfig(client.settings));
        LossySettings.checkDeadLetters(action, topic, dead.getConfiguration());
        // So that a probe has room, and because the last listener may have closed before it could trim.
        trimmer.trim(api.deadline());
        ConsumerInfo state = ensureConsumer(api);
        LossySettings.checkConsumer(
                action, consumer, state, stream.getStreamState().getLastSequence());
        if (!Format.isStarting(state)) {
            return state;
        }
        sawItStarting = true;
        if (state.getNumAckPending() == 0 && state.getNumPending() == 0) {
            var headers = new Headers().put(Format.PROBE, "1");
            new ByteBudget(client.connection, stream).take(topic.subject(), headers, new byte[0]);
            probes.add(api.publish(topic.stream(), topic.subject(), headers, new byte[0]));
        }
        acknowledgeOne(api);
        state = current(api);
        if (Format.isStarting(state)) {
            throw new IOException("the consumer has yet to acknowledge its first message");
        }
        return state;
    }

    private ConsumerInfo finish(Api api) throws IOException, JetStreamApiException, Denied, InterruptedException {
        // Through the start again, since a restart or another program's undoing may have set it back.
        ConsumerInfo state = start(api);
        askedToFinish = true;
        return Format.hasStartingMark(state)
                ? api.putConsumer(topic.stream(), Format.started(state.getConsumerConfiguration(), client.settings))
                : state;
    }

    /** Version 2 where the server could lose messages of version 1, if this broker could trim it. */
    private StreamConfiguration newTopicConfig(Api api) throws IOException, InterruptedException {
        return client.settings.replicas() > 1
                        && ServerVersion.purgesSafely(client.connection)
                        && api.mayPurge(topic.stream())
                ? topic.trimmedStreamConfig(client.settings)
                : topic.streamConfig(client.settings);
    }

    /** The settings of the topic's stream, once {@link #ensure} has returned. */
    StreamConfiguration streamConfig() {
        return Objects.requireNonNull(streamFound);
    }

    private StreamInfo ensureStream(Api api, String name, Client.Request<StreamConfiguration> config)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        Optional<StreamInfo> found = api.stream(name);
        if (found.isPresent()) {
            return found.get();
        }
        StreamConfiguration wanted = config.make(api);
        newStreams.add(name);
        return AccountFit.addStream(api, wanted);
    }

    private ConsumerInfo ensureConsumer(Api api)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        Optional<ConsumerInfo> found = consumer.find().make(api);
        if (found.isPresent()) {
            return found.get();
        }
        newConsumer = true;
        try {
            ConsumerInfo made = AccountFit.addConsumer(api, consumer, Format.startingConsumerConfig(consumer.name()));
            // If it has started already, another program made it first.
            newConsumer = Format.isStarting(made);
            return made;
        } catch (JetStreamApiException refusal) {
            if (refusal.getApiErrorCode() == ApiErrors.STREAM_NOT_FOUND) {
                throw new IOException("the stream has just gone, or is not yet known everywhere", refusal);
            }
            throw refusal;
        }
    }

    private ConsumerInfo current(Api api) throws IOException, JetStreamApiException, Denied, InterruptedException {
        return consumer.find().make(api).orElseThrow(() -> new IOException("the consumer has just gone"));
    }

    private void acknowledgeOne(Api api) throws IOException, JetStreamApiException, Denied, InterruptedException {
        Message message = pullOne(api.deadline());
        if (message == null) {
            return;
        }
        // Look after receiving: if another program has finished the start, this message may have been promised.
        if (Format.isStarting(current(api))) {
            api.request(message.getReplyTo(), "+ACK");
        } else {
            message.nak();
        }
    }

    private @Nullable Message pullOne(Deadline deadline) throws IOException, Denied, InterruptedException {
        Subscription inbox = client.subscribe(client.connection.createInbox(), deadline);
        try {
            var serverErrors = new ServerErrors(client.connection);
            client.connection.publish(consumer.pullSubject(), inbox.getSubject(), PULL_ONE);
            Deadline answered = deadline.within(client.requestTimeout);
            Message answer = null;
            while (answer == null && !answered.hasPassed()) {
                answer = inbox.nextMessage(Client.PAUSE);
                serverErrors.checkAllowed('"' + consumer.pullSubject() + '"');
            }
            return answer != null && answer.isJetStream() ? answer : null;
        } finally {
            Client.quietly(inbox::unsubscribe);
        }
    }

    /** Left there, a probe would count in the backlog of every subscription that nobody is reading. */
    private void removeProbes(Deadline deadline) throws InterruptedException {
        for (long probe : probes) {
            var unusedRemoved = client.tryOnce(deadline, api -> api.deleteMessage(topic.stream(), probe));
        }
    }
}
