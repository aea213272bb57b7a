package dev.chan.pubsub;

import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.Select;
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
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The buffer of one in-memory subscription. Its channels are unbounded, as the topic's places bound them all. */
final class MemoryQueue {
    record QueuedMessage(Stored message, int attempt) {}

    static final Comparator<QueuedMessage> OLDEST_FIRST = Comparator.comparingLong(entry -> entry.message().sequence);

    final String name;
    final Set<Subscription> readers = ConcurrentHashMap.newKeySet();

    private final Chan<QueuedMessage> fresh = OutsideFed.mark(Chan.unbounded());

    // Entries that came back go ahead of fresh ones, oldest first. Each is announced by one token, sent after it has
    // been added, and only a token's receiver removes one.
    private final Queue<QueuedMessage> returned = new PriorityBlockingQueue<>(1, OLDEST_FIRST);
    private final Chan<Boolean> returnedTokens = OutsideFed.mark(Chan.unbounded());

    private final Retries retries = new Retries();
    private final AtomicLong backlog = new AtomicLong();

    MemoryQueue(String name) {
        this.name = name;
    }

    /** Never called once the topic has removed this queue. */
    void add(Stored message) {
        backlog.incrementAndGet();
        fresh.trySend(new QueuedMessage(message, 1));
    }

    /** The entry has been acknowledged, or given up. */
    void finish(QueuedMessage entry) {
        backlog.decrementAndGet();
        entry.message().letGo();
    }

    long backlog() {
        return backlog.get();
    }

    QueuedMessage take() throws InterruptedException {
        QueuedMessage taken = null;
        while (taken == null) {
            taken = takeUnlessOutdated(retries.front());
        }
        return taken;
    }

    private @Nullable QueuedMessage takeUnlessOutdated(Retries.Front front) throws InterruptedException {
        Case<@Nullable QueuedMessage> givenBack = returnedTokens.onRecv(token -> returned.remove());
        Case<@Nullable QueuedMessage> outdated = front.outdated().onRecv(none -> null, () -> null);
        Case<@Nullable QueuedMessage> next = fresh.onRecv(entry -> entry);
        Retries.Delayed first = front.first();
        if (first == null) {
            return Select.<@Nullable QueuedMessage>prioritized(givenBack, outdated, next);
        }
        Case<@Nullable QueuedMessage> due = first.timer().onRecv(now -> retries.remove(first) ? first.entry() : null);
        return Select.<@Nullable QueuedMessage>prioritized(givenBack, due, outdated, next);
    }

    void giveBack(QueuedMessage entry) {
        returned.add(entry);
        if (returnedTokens.trySend(true) == SendResult.CLOSED) {
            returned.remove().message().letGo();
        }
    }

    void giveBackAfter(Duration delay, QueuedMessage entry) {
        if (!retries.add(entry, delay)) {
            entry.message().letGo();
        }
    }

    /** Stops the readers and frees the place of every entry, now or when it comes back. */
    void delete() {
        List.copyOf(readers).forEach(Subscription::close);
        fresh.close();
        returnedTokens.close();
        retries.close().forEach(entry -> entry.message().letGo());
        drain(fresh, entry -> entry.message().letGo());
        drain(returnedTokens, token -> returned.remove().message().letGo());
    }

    private static <V> void drain(RecvChan<V> channel, Consumer<V> action) {
        while (channel.tryRecv() instanceof RecvResult.Value<V>(V value)) {
            action.accept(value);
        }
    }
}
