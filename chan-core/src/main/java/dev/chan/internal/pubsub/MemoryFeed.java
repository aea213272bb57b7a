package dev.chan.internal.pubsub;

import dev.chan.internal.pubsub.MemoryQueue.Queued;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.TopicStore.Feed;
import dev.chan.pubsub.TopicStore.Message;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** One listener's share of an in-memory subscription. It takes no message before it is asked for one. */
final class MemoryFeed<T> implements Feed<T> {
    private final MemoryStore<T> store;
    private final MemoryQueue queue;
    private final Subscription reader;

    private final Set<Queued> unsettled = ConcurrentHashMap.newKeySet();

    MemoryFeed(MemoryStore<T> store, MemoryQueue queue, Subscription reader) {
        this.store = store;
        this.queue = queue;
        this.reader = reader;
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
        queue.removeReader(reader);
    }

    private final class Held implements Message<T> {
        private final Queued entry;

        Held(Queued entry) {
            this.entry = entry;
        }

        @Override
        public T decode() {
            return store.view().read(entry.message(), entry.attempt());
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
            store.broker().addDeadLetter(store.name(), queue.name, entry.attempt(), error, entry.message());
            ack();
        }
    }
}
