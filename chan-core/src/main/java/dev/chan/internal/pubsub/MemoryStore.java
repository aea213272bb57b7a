package dev.chan.internal.pubsub;

import dev.chan.internal.pubsub.MemoryTopic.Stored;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.TopicStore;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A typed view of an in-memory topic. It finds the topic by name for each operation, since the broker keeps a topic only
 * while that has a subscription or a dead letter.
 */
record MemoryStore<T>(MemoryBroker broker, String name, View<T> view) implements TopicStore<T> {
    /** Between what a program sends or gets, and what the topic holds. */
    interface View<T> {
        MemoryMessage toMessage(T value);

        /** Throws if the message is of another type. */
        T read(Stored stored, int attempt);

        /** For a dead letter, which can be listed whatever its type. */
        @Nullable
        T readLeniently(Stored stored, int attempts);
    }

    record Bare<T>(Class<T> type) implements View<T> {
        @Override
        public MemoryMessage toMessage(T value) {
            return new MemoryMessage(value, null, Map.of());
        }

        @Override
        public T read(Stored stored, int attempt) {
            return type.cast(stored.message.value);
        }

        @Override
        public @Nullable T readLeniently(Stored stored, int attempts) {
            return type.isInstance(stored.message.value) ? read(stored, attempts) : null;
        }
    }

    private record Enveloped<T>(View<T> content) implements View<Envelope<T>> {
        @Override
        public MemoryMessage toMessage(Envelope<T> envelope) {
            return new MemoryMessage(envelope.value(), envelope.id(), envelope.headers());
        }

        @Override
        public Envelope<T> read(Stored stored, int attempt) {
            return around(content.read(stored, attempt), stored, attempt);
        }

        @Override
        public Envelope<T> readLeniently(Stored stored, int attempts) {
            return around(content.readLeniently(stored, attempts), stored, attempts);
        }

        private Envelope<T> around(@Nullable T value, Stored stored, int attempt) {
            return Envelope.received(value, stored.message.id(), stored.message.headers, stored.time, attempt);
        }
    }

    @Override
    public TopicStore<Envelope<T>> envelopes() {
        return new MemoryStore<>(broker, name, new Enveloped<>(view));
    }

    @Override
    public boolean append(T value) throws InterruptedException {
        MemoryTopic topic = broker.find(name);
        return topic != null && topic.append(view.toMessage(value));
    }

    @Override
    public Feed<T> attach(String subscription, Subscription reader) {
        return new MemoryFeed<>(this, broker.attach(name, subscription, reader), reader);
    }

    @Override
    public boolean delete(String subscription) {
        List<MemoryQueue> removed = broker.update(name, topic -> topic.remove(subscription));
        MemoryQueue.deleteAll(removed);
        return !removed.isEmpty();
    }

    @Override
    public Stream<DeadLetter<T>> deadLetters() {
        MemoryTopic topic = broker.find(name);
        return topic == null ? Stream.empty() : topic.deadLetters().map(this::typed);
    }

    private DeadLetter<T> typed(MemoryTopic.Letter letter) {
        return new DeadLetter<>(
                letter.id(),
                letter.subscription(),
                letter.attempts(),
                letter.error(),
                view.readLeniently(letter.stored(), letter.attempts()),
                ByteBuffer.allocate(0));
    }

    @Override
    public boolean discard(long id) {
        return broker.update(name, topic -> topic.discard(id));
    }

    @Override
    public boolean redeliver(long id) throws InterruptedException {
        MemoryTopic topic = broker.find(name);
        return topic != null && topic.redeliver(id);
    }

    @Override
    public OptionalLong backlog(String subscription) {
        MemoryTopic topic = broker.find(name);
        return topic == null ? OptionalLong.empty() : topic.backlog(subscription);
    }
}
