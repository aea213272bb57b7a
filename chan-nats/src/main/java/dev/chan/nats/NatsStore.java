package dev.chan.nats;

import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.DeadLetter;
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
final class NatsStore<T> implements TopicStore<T> {
    private final Link link;
    private final TopicLink topic;
    private final Values<T> values;
    private final Feeds feeds;
    private final Sends sends;
    private final DeadLetters<T> deadLetters;

    NatsStore(Link link, TopicLink topic, Values<T> values, Feeds feeds, Sends sends) {
        this.link = link;
        this.topic = topic;
        this.values = values;
        this.feeds = feeds;
        this.sends = sends;
        deadLetters = new DeadLetters<>(link, topic.format(), values);
    }

    @Override
    public boolean append(T value) throws InterruptedException {
        return topic.sender().send(new Publication(encode(value), null), link.newDeadline());
    }

    @Override
    public List<SendOutcome<T>> appendAll(List<T> batch, Supplier<NoListenersException> noListeners) {
        return new Batch<>(batch, this::encode).send(link, topic.sender(), sends, noListeners);
    }

    private byte[] encode(T value) throws InterruptedException {
        byte[] body = values.encode(topic.sender().action, value);
        topic.sender().checkSize(body);
        return body;
    }

    @Override
    public Feed<T> attach(String subscription, Subscription reader) {
        feeds.checkOpen();
        var consumer = new Consumer(topic.format(), subscription);
        Deadline deadline = link.newDeadline();
        try {
            // The inbox first, so that nothing is created for a listener that could not have one.
            var puller = new Puller(link, consumer, deadline);
            ConsumerInfo info = start(consumer, puller, deadline);
            var feed = new NatsFeed<>(link, puller, values, deadLetters, feeds);
            if (!feeds.add(feed, reader, PullLimits.shortestAckWait(info, link.options))) {
                feed.close();
                throw Link.closedError();
            }
            return feed;
        } catch (InterruptedException interrupt) {
            throw Link.cancelled(interrupt);
        }
    }

    private ConsumerInfo start(Consumer consumer, Puller puller, Deadline deadline) throws InterruptedException {
        try {
            ConsumerInfo info = topic.starts().start(consumer, deadline);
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
            return link.call("delete " + consumer, consumer.delete());
        } finally {
            topic.consumers().noteDeletion();
        }
    }

    @Override
    public OptionalLong backlog(String subscription) {
        return Backlog.of(link, new Consumer(topic.format(), subscription));
    }

    @Override
    public Stream<DeadLetter<T>> deadLetters() {
        return deadLetters.read();
    }

    @Override
    public boolean discard(long id) {
        try {
            return deadLetters.discard(id, link.newDeadline());
        } catch (InterruptedException interrupt) {
            throw Link.cancelled(interrupt);
        }
    }

    @Override
    public boolean redeliver(long id) throws InterruptedException {
        Deadline deadline = link.newDeadline();
        Optional<DeadLetters.Raw> letter = deadLetters.find(id, deadline);
        if (letter.isEmpty()) {
            return false;
        }
        var consumer = new Consumer(topic.format(), letter.get().subscription());
        String action = "redeliver a dead letter to " + consumer;
        var again = new Publication(letter.get().body(), consumer.name());
        if (!exists(consumer, action, deadline)
                || !topic.sender().send(again, deadline)
                || !exists(consumer, action, deadline)) {
            throw new BrokerException(
                    "cannot " + action + ": the subscription does not exist; listen under that name first");
        }
        deadLetters.discard(id, deadline);
        Backlog.noteOnlyFor(link, consumer, again.sequence(), deadline);
        return true;
    }

    private boolean exists(Consumer consumer, String action, Deadline deadline) throws InterruptedException {
        return !consumer.name().isEmpty()
                && link.call(action, deadline, consumer.findStarted()).isPresent();
    }
}
