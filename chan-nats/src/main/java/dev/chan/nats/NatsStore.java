package dev.chan.nats;

import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.TopicStore;
import io.nats.client.NUID;
import io.nats.client.impl.Headers;
import java.time.Duration;
import java.util.stream.Stream;

/** One topic on JetStream. Its streams are created with its first subscription. */
final class NatsStore<T> implements TopicStore<T> {
    private final Link link;
    private final Format topic;
    private final Class<T> type;
    private final ConsumerCheck consumers;
    private final Feeds feeds;
    private final DeadLetters<T> deadLetters;
    private final String sending;

    NatsStore(Link link, Format topic, Class<T> type, ConsumerCheck consumers, Feeds feeds) {
        this.link = link;
        this.topic = topic;
        this.type = type;
        this.consumers = consumers;
        this.feeds = feeds;
        deadLetters = new DeadLetters<>(link, topic, type);
        sending = "send to topic " + topic.token();
    }

    @Override
    public boolean append(T value) throws InterruptedException {
        byte[] body = encode(value);
        checkSize(body);
        if (!consumers.anyExists()) {
            return false;
        }
        link.publish(sending, topic.subject(), new Headers().put(Format.MESSAGE_ID, NUID.nextGlobal()), body);
        return consumers.anyStillExists();
    }

    private byte[] encode(T value) throws InterruptedException {
        try {
            return link.options.codec.encode(value);
        } catch (InterruptedException interrupt) {
            throw interrupt;
        } catch (Exception failure) {
            throw new BrokerException(
                    "cannot " + sending + ": the codec cannot encode a "
                            + value.getClass().getName(),
                    failure);
        }
    }

    private void checkSize(byte[] body) {
        long maxPayload = link.connection.getMaxPayload();
        long limit = maxPayload - Math.min(Format.HEADER_ROOM, maxPayload / 2);
        // The limit is unknown, and given as -1, while there is no connection.
        if (maxPayload > 0 && body.length > limit) {
            throw new BrokerException("cannot " + sending + ": the message is too large, " + body.length
                    + " bytes where the limit is " + limit + "; send less, or raise max_payload on the server");
        }
    }

    @Override
    public Feed<T> attach(String subscription, Subscription reader) {
        var consumer = new Consumer(topic, subscription);
        Duration ackWait = new ConsumerSetup(link, consumer).ensure();
        var feed = new NatsFeed<>(link, consumer, type, deadLetters, feeds);
        if (!feeds.add(feed, reader, ackWait)) {
            feed.close();
            throw Link.closedError();
        }
        return feed;
    }

    @Override
    public boolean delete(String subscription) {
        var consumer = new Consumer(topic, subscription);
        feeds.closeReadersOf(consumer);
        try {
            return consumer.delete(link);
        } finally {
            consumers.noteDeletion();
        }
    }

    @Override
    public Stream<DeadLetter<T>> deadLetters() {
        return deadLetters.read();
    }

    @Override
    public boolean discard(long id) {
        return deadLetters.discard(id);
    }
}
