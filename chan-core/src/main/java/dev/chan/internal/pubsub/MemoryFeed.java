package dev.chan.internal.pubsub;

import dev.chan.pubsub.Subscription;
import dev.chan.internal.pubsub.MemoryQueue.Queued;
import dev.chan.pubsub.TopicStore.Feed;
import dev.chan.pubsub.TopicStore.Message;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** One listener's share of an in-memory subscription. It takes no message before it is asked for one. */
final class MemoryFeed<T> implements Feed<T> {
    private final MemoryTopic topic;
    private final MemoryQueue queue;
    private final Subscription reader;
    private final Class<T> type;
    private final Set<Queued> unsettled = ConcurrentHashMap.newKeySet();

    MemoryFeed(MemoryTopic topic, MemoryQueue queue, Subscription reader, Class<T> type) {
        this.topic = topic;
        this.queue = queue;
        this.reader = reader;
        this.type = type;
    }

    @Override
    public Message<T> next() throws InterruptedException {
        Queued entry = queue.take();
        unsettled.add(entry);
        return new Held(entry);
    }

    @Override
    public void close() {
        unsettled.stream().sorted(MemoryQueue.OLDEST_FIRST).forEach(queue::giveBack);
        unsettled.clear();
        queue.readers.remove(reader);
    }

    private final class Held implements Message<T> {
        private final Queued entry;

        Held(Queued entry) {
            this.entry = entry;
        }

        @Override
        public T decode() {
            return type.cast(entry.message().value);
        }

        @Override
        public int attempt() {
            return entry.attempt();
        }

        @Override
        public void ack() {
            unsettled.remove(entry);
            queue.finish(entry);
        }

        @Override
        public void retry(Duration delay) {
            unsettled.remove(entry);
            int nextAttempt = Math.clamp(entry.attempt() + 1L, 1, Integer.MAX_VALUE);
            queue.giveBackAfter(delay, new Queued(entry.message(), nextAttempt));
        }

        @Override
        public void deadLetter(String error) {
            topic.addDeadLetter(queue.name, entry.attempt(), error, entry.message().value);
            ack();
        }
    }
}
