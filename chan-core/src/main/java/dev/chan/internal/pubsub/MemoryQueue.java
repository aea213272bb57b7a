package dev.chan.internal.pubsub;

import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.Select;
import dev.chan.SendResult;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.internal.pubsub.MemoryTopic.Stored;
import dev.chan.pubsub.Subscription;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The buffer of one in-memory subscription. Its channels are unbounded, as the topic's slots bound them all. */
final class MemoryQueue {
    record Queued(Stored message, int attempt) {}

    static final Comparator<Queued> OLDEST_FIRST = Comparator.comparingLong(entry -> entry.message().sequence);

    final String name;

    // In order of arrival, so that a simulation closes them in the same order each time. Guarded by this.
    private final Set<Subscription> readers = new LinkedHashSet<>();

    private final Chan<Queued> fresh = OutsideFed.mark(Chan.unbounded());

    // Entries that came back go ahead of fresh ones, oldest first. Each is announced by one token, sent after it has
    // been added, and only a token's receiver removes one.
    private final Queue<Queued> returned = new PriorityBlockingQueue<>(1, OLDEST_FIRST);
    private final Chan<Boolean> returnedTokens = OutsideFed.mark(Chan.unbounded());

    private final RetryQueue retries = new RetryQueue();
    private final AtomicLong backlog = new AtomicLong();

    MemoryQueue(String name) {
        this.name = name;
    }

    synchronized void addReader(Subscription reader) {
        readers.add(reader);
    }

    synchronized void removeReader(Subscription reader) {
        readers.remove(reader);
    }

    synchronized List<Subscription> readers() {
        return List.copyOf(readers);
    }

    /** Never called once the topic has removed this queue. */
    void add(Stored message) {
        backlog.incrementAndGet();
        fresh.trySend(new Queued(message, 1));
    }

    /** The entry has been acknowledged, or given up. */
    void finish(Queued entry) {
        backlog.decrementAndGet();
        entry.message().release();
    }

    long backlog() {
        return backlog.get();
    }

    Queued take() throws InterruptedException {
        Queued taken = null;
        while (taken == null) {
            taken = takeUnlessOutdated(retries.front());
        }
        return taken;
    }

    private @Nullable Queued takeUnlessOutdated(RetryQueue.Front front) throws InterruptedException {
        Case<@Nullable Queued> givenBack = returnedTokens.onRecv(token -> returned.remove());
        Case<@Nullable Queued> outdated = front.outdated().onRecv(none -> null, () -> null);
        Case<@Nullable Queued> next = fresh.onRecv(entry -> entry);
        RetryQueue.Delayed first = front.first();
        if (first == null) {
            return Select.<@Nullable Queued>prioritized(givenBack, outdated, next);
        }
        Case<@Nullable Queued> due = first.timer().onRecv(now -> retries.remove(first) ? first.entry() : null);
        return Select.<@Nullable Queued>prioritized(givenBack, due, outdated, next);
    }

    void giveBack(Queued entry) {
        returned.add(entry);
        if (returnedTokens.trySend(true) == SendResult.CLOSED) {
            returned.remove().message().release();
        }
    }

    void giveBackAfter(Duration delay, Queued entry) {
        if (!retries.add(entry, delay)) {
            entry.message().release();
        }
    }

    /** Stops the readers and frees the slot of every entry, now or when it comes back. */
    static void deleteAll(List<MemoryQueue> queues) {
        GracefulClose.closeTogether(
                queues.stream().flatMap(queue -> queue.readers().stream()).toList());
        queues.forEach(MemoryQueue::clear);
    }

    private void clear() {
        fresh.close();
        returnedTokens.close();
        retries.close().forEach(entry -> entry.message().release());
        drain(fresh, entry -> entry.message().release());
        drain(returnedTokens, token -> returned.remove().message().release());
    }

    private static <V> void drain(RecvChan<V> channel, Consumer<V> action) {
        while (channel.tryRecv() instanceof RecvResult.Value<V>(V value)) {
            action.accept(value);
        }
    }
}
