package dev.chan.internal.pubsub;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.TopicStore;
import dev.chan.pubsub.TypeOf;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** The broker behind {@link Broker#inMemory}. Topics hold plain objects; each store is a typed view of one. */
public final class MemoryBroker implements Broker {
    private final int capacity;

    // Guarded by this, under which nothing waits.
    private final Map<String, MemoryTopic> topics = new HashMap<>();
    private boolean closing;
    private boolean closed;

    public MemoryBroker(int capacity) {
        if (capacity < 1) {
            throw new IllegalArgumentException("capacity must be at least 1, got " + capacity);
        }
        this.capacity = capacity;
    }

    static BrokerException closedError() {
        return new BrokerException("the broker is closed");
    }

    @Override
    public synchronized <T> TopicStore<T> store(String name, Class<T> type) {
        if (closed) {
            throw closedError();
        }
        MemoryTopic topic = topics.computeIfAbsent(name, unused -> new MemoryTopic(capacity));
        if (closing) {
            topic.stopAttaching();
        }
        return new Store<>(topic, type);
    }

    @Override
    public <T> TopicStore<T> store(String name, TypeOf<T> type) {
        return store(name, type.rawType());
    }

    @Override
    public boolean closeGracefully(Duration grace) {
        GracefulClose.check(grace);
        try {
            return Subscription.closeAllGracefully(stopAttaching(), grace);
        } finally {
            close();
        }
    }

    private synchronized List<Subscription> stopAttaching() {
        closing = true;
        return topics.values().stream()
                .flatMap(topic -> topic.stopAttaching().stream())
                .toList();
    }

    @Override
    public void close() {
        takeTopics().forEach(MemoryTopic::close);
    }

    private synchronized List<MemoryTopic> takeTopics() {
        closed = true;
        List<MemoryTopic> taken = List.copyOf(topics.values());
        topics.clear();
        return taken;
    }

    private record Store<T>(MemoryTopic topic, Class<T> type) implements TopicStore<T> {
        @Override
        public boolean append(T value) throws InterruptedException {
            return topic.append(value);
        }

        @Override
        public Feed<T> attach(String subscription, Subscription reader) {
            return new MemoryFeed<>(topic, topic.attach(subscription, reader), reader, type);
        }

        @Override
        public boolean delete(String subscription) {
            return topic.delete(subscription);
        }

        @Override
        public Stream<DeadLetter<T>> deadLetters() {
            return topic.deadLetters().stream().map(this::typed);
        }

        private DeadLetter<T> typed(MemoryTopic.Letter letter) {
            T value = type.isInstance(letter.value()) ? type.cast(letter.value()) : null;
            return new DeadLetter<>(
                    letter.id(),
                    letter.subscription(),
                    letter.attempts(),
                    letter.error(),
                    value,
                    ByteBuffer.allocate(0));
        }

        @Override
        public boolean discard(long id) {
            return topic.discard(id);
        }

        @Override
        public boolean redeliver(long id) throws InterruptedException {
            return topic.redeliver(id);
        }

        @Override
        public OptionalLong backlog(String subscription) {
            return topic.backlog(subscription);
        }
    }
}
