package dev.chan.nats.internal;

import dev.chan.nats.internal.admin.Backlog;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.codec.EnvelopeCodec;
import dev.chan.nats.internal.codec.MessageCodec;
import dev.chan.nats.internal.consume.DeadLetters;
import dev.chan.nats.internal.consume.Feeds;
import dev.chan.nats.internal.consume.NatsFeed;
import dev.chan.nats.internal.consume.PullLimits;
import dev.chan.nats.internal.consume.Puller;
import dev.chan.nats.internal.publish.Batch;
import dev.chan.nats.internal.publish.InFlightSends;
import dev.chan.nats.internal.publish.Publication;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.SendOutcome;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.TopicStore;
import io.nats.client.api.ConsumerInfo;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** One topic on JetStream. Its streams are created with its first subscription. */
public final class NatsStore<T> implements TopicStore<T> {
    private final Client client;
    private final TopicClient topic;
    private final MessageCodec<T> values;
    private final Feeds feeds;
    private final InFlightSends sends;
    private final DeadLetters<T> deadLetters;

    public NatsStore(Client client, TopicClient topic, MessageCodec<T> values, Feeds feeds, InFlightSends sends) {
        this.client = client;
        this.topic = topic;
        this.values = values;
        this.feeds = feeds;
        this.sends = sends;
        deadLetters = new DeadLetters<>(client, topic.format(), values);
    }

    @Override
    public boolean append(T value) throws InterruptedException {
        return topic.sender().send(encode(value), client.newDeadline());
    }

    @Override
    public List<SendOutcome<T>> appendAll(List<T> batch, Supplier<NoListenersException> noListeners) {
        return new Batch<>(batch, this::encode).send(client, topic.sender(), sends, noListeners);
    }

    private Publication encode(T value) throws InterruptedException {
        Publication publication = Publication.of(values.encode(topic.sender().action, value), values.metadataOf(value));
        topic.sender().checkSize(publication);
        return publication;
    }

    @Override
    public TopicStore<Envelope<T>> envelopes() {
        return new NatsStore<>(client, topic, new EnvelopeCodec<>(values), feeds, sends);
    }

    @Override
    public Feed<T> attach(String subscription, Subscription reader) {
        feeds.checkOpen();
        var consumer = new Consumer(topic.format(), subscription);
        Deadline deadline = client.newDeadline();
        try {
            // The inbox first, so that nothing is created for a listener that could not have one.
            var puller = new Puller(client, consumer, deadline);
            ConsumerInfo info = start(consumer, puller, deadline);
            var feed = new NatsFeed<>(client, puller, values, deadLetters, topic.trimmer(), feeds);
            if (!feeds.add(feed, reader, PullLimits.shortestAckWait(info, client.settings))) {
                feed.close();
                throw Client.closedError();
            }
            return feed;
        } catch (InterruptedException interrupt) {
            throw Client.cancelled(interrupt);
        }
    }

    private ConsumerInfo start(Consumer consumer, Puller puller, Deadline deadline) throws InterruptedException {
        try {
            ConsumerInfo info = topic.starter().start(consumer, deadline);
            puller.limits.learn(info);
            return info;
        } catch (InterruptedException | RuntimeException failure) {
            puller.close();
            throw failure;
        }
    }

    @Override
    public boolean delete(String subscription) {
        var consumer = new Consumer(topic.format(), subscription);
        feeds.closeReadersOf(consumer);
        try {
            return client.call("delete " + consumer, consumer.delete());
        } finally {
            topic.consumers().noteDeletion();
            topic.trimmer().trimSoon();
        }
    }

    @Override
    public OptionalLong backlog(String subscription) {
        return Backlog.of(client, new Consumer(topic.format(), subscription));
    }

    @Override
    public Stream<DeadLetter<T>> deadLetters() {
        return deadLetters.read();
    }

    @Override
    public boolean discard(long id) {
        try {
            return deadLetters.discard(id, client.newDeadline());
        } catch (InterruptedException interrupt) {
            throw Client.cancelled(interrupt);
        }
    }

    @Override
    public boolean redeliver(long id) throws InterruptedException {
        Deadline deadline = client.newDeadline();
        Optional<DeadLetters.Raw> letter = deadLetters.find(id, deadline);
        if (letter.isEmpty()) {
            return false;
        }
        var consumer = new Consumer(topic.format(), letter.get().subscription());
        String action = "redeliver a dead letter to " + consumer;
        Publication again =
                Publication.redelivery(letter.get().body(), letter.get().metadata(), consumer.name());
        if (!exists(consumer, action, deadline)
                || !topic.sender().send(again, deadline)
                || !exists(consumer, action, deadline)) {
            throw new BrokerException(
                    "cannot " + action + ": the subscription does not exist; listen under that name first");
        }
        deadLetters.discard(id, deadline);
        Backlog.noteOnlyFor(client, consumer, again.sequence(), deadline);
        return true;
    }

    private boolean exists(Consumer consumer, String action, Deadline deadline) throws InterruptedException {
        return !consumer.name().isEmpty()
                && client.call(action, deadline, consumer.findStarted()).isPresent();
    }
}
