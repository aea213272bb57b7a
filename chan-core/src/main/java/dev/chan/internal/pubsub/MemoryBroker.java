package dev.chan.internal.pubsub;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.TopicStore;
import dev.chan.pubsub.TypeOf;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The broker behind {@link Broker#inMemory}. It keeps a topic only while that has a subscription or a dead letter.
 *
 * <p>A topic gains or loses those under this broker's lock, so none is dropped just as it gains one. A sender takes no
 * such lock, and may find a topic that is then dropped. That topic has no subscription and never gets one, so the send
 * fails as it would have at that instant.
 */
public final class MemoryBroker implements Broker {
    private final int capacity;

    // Held to change the rest, and taken before a topic's own lock. Nothing waits under it.
    private final NonPreemptibleLock lock = new NonPreemptibleLock();
    private final Map<String, MemoryTopic> topics = new ConcurrentHashMap<>();

    // For all topics, so that a topic which is dropped and made again repeats no id.
    private long lastLetter;
    private boolean closing;
    private volatile boolean closed;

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
    public <T> TopicStore<T> store(String name, Class<T> type) {
        checkOpen();
        return new MemoryStore<>(this, name, new MemoryStore.Bare<>(type));
    }

    @Override
    public <T> TopicStore<T> store(String name, TypeOf<T> type) {
        return store(name, type.rawType());
    }

    /** Null if it has neither a subscription nor a dead letter. */
    @Nullable
    MemoryTopic find(String name) {
        // Find, then look: close() marks the broker before it empties the map, so that is never taken for "no topic".
        MemoryTopic topic = topics.get(name);
        checkOpen();
        return topic;
    }

    /** Makes a change, which must not wait, that may give a topic its first reason to be kept or take its last. */
    <R> R update(String name, Function<MemoryTopic, R> change) {
        return locked(() -> {
            checkOpen();
            MemoryTopic topic = topics.computeIfAbsent(name, unused -> new MemoryTopic(capacity));
            try {
                return change.apply(topic);
            } finally {
                if (topic.isUnused()) {
                    topics.remove(name);
                }
            }
        });
    }

    MemoryQueue attach(String name, String subscription, Subscription reader) {
        return update(name, topic -> {
            if (closing) {
                throw closedError();
            }
            return topic.attach(subscription, reader);
        });
    }

    /** Keeps nothing once the broker is closed, which ends all its dead letters anyway. */
    void addDeadLetter(String name, String subscription, int attempts, String error, MemoryTopic.Stored stored) {
        var unusedKept = locked(() -> !closed
                && update(name, topic -> {
                    topic.addDeadLetter(new MemoryTopic.Letter(++lastLetter, subscription, attempts, error, stored));
                    return true;
                }));
    }

    @Override
    public boolean closeGracefully(Duration grace) {
        GracefulClose.check(grace);
        try {
            List<Subscription> readers = locked(() -> {
                closing = true;
                return topics.values().stream()
                        .flatMap(topic -> topic.readers().stream())
                        .toList();
            });
            return GracefulClose.closeAll(readers, grace);
        } finally {
            close();
        }
    }

    @Override
    public void close() {
        MemoryQueue.deleteAll(locked(() -> {
            closed = true;
            List<MemoryQueue> queues = new ArrayList<>();
            topics.values().forEach(topic -> queues.addAll(topic.close()));
            topics.clear();
            return queues;
        }));
    }

    private void checkOpen() {
        if (closed) {
            throw closedError();
        }
    }

    private <R> R locked(Supplier<R> step) {
        lock.lock();
        try {
            return step.get();
        } finally {
            lock.unlock();
        }
    }
}
