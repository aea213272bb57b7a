package dev.chan.pubsub;

import static dev.chan.Select.prioritized;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.SendResult;
import dev.chan.internal.OutsideFed;
import dev.chan.pubsub.MemoryTopic.Stored;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.function.Consumer;

/** The buffer of one in-memory subscription. Its channels are unbounded, as the topic's places bound them all. */
final class MemoryQueue {
    record Entry(Stored message, int attempt) {}

    static final Comparator<Entry> OLDEST_FIRST = Comparator.comparingLong(entry -> entry.message().sequence);

    final String name;
    final Set<Subscription> readers = ConcurrentHashMap.newKeySet();

    private final Chan<Entry> fresh = OutsideFed.mark(Chan.unbounded());

    // Entries that came back go ahead of fresh ones, oldest first. Each is announced by one token, sent after it has
    // been added, and only a token's receiver removes one.
    private final Queue<Entry> returned = new PriorityBlockingQueue<>(1, OLDEST_FIRST);
    private final Chan<Boolean> returnedTokens = OutsideFed.mark(Chan.unbounded());

    private final Chan<Void> deleted = Chan.unbuffered();

    MemoryQueue(String name) {
        this.name = name;
    }

    /** Never called once the topic has removed this queue. */
    void add(Stored message) {
        fresh.trySend(new Entry(message, 1));
    }

    Entry take() throws InterruptedException {
        return prioritized(returnedTokens.onRecv(token -> returned.remove()), fresh.onRecv(entry -> entry));
    }

    void giveBack(Entry entry) {
        returned.add(entry);
        if (returnedTokens.trySend(true) == SendResult.CLOSED) {
            returned.remove().message().letGo();
        }
    }

    void giveBackAfter(Duration delay, Entry entry) {
        // No goroutine, because the wait must outlive the listener and its run.
        Thread.ofVirtual()
                .name("chan-retry")
                .inheritInheritableThreadLocals(false)
                .start(() -> {
                    try {
                        deleted.tryRecv(delay);
                    } catch (InterruptedException early) {
                        // An early retry is better than none.
                    }
                    giveBack(entry);
                });
    }

    /** Stops the readers and frees the place of every entry, now or when it comes back. */
    void delete() {
        List.copyOf(readers).forEach(Subscription::close);
        fresh.close();
        returnedTokens.close();
        deleted.close();
        drain(fresh, entry -> entry.message().letGo());
        drain(returnedTokens, token -> returned.remove().message().letGo());
    }

    private static <V> void drain(RecvChan<V> channel, Consumer<V> action) {
        while (channel.tryRecv() instanceof RecvResult.Value<V>(V value)) {
            action.accept(value);
        }
    }
}
