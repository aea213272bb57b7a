package dev.chan.internal.pubsub;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Subscription;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * One topic of the in-memory broker.
 *
 * <p>A message takes one slot in the topic, from its send until the last subscription is done with it. A sender waits
 * for that slot and for nothing else, so a send reaches all subscriptions or none, and all see one order.
 */
final class MemoryTopic {
    record Letter(long id, String subscription, int attempts, String error, Stored stored) {}

    /** A message as all subscriptions share it. */
    final class Stored {
        final long sequence;
        final MemoryMessage message;
        final Instant time;
        private final AtomicInteger holders;

        private Stored(long sequence, MemoryMessage message, Instant time, int holders) {
            this.sequence = sequence;
            this.message = message;
            this.time = time;
            this.holders = new AtomicInteger(holders);
        }

        /** Each subscription calls this exactly once. */
        void release() {
            if (holders.decrementAndGet() == 0) {
                slots.tryRecv();
            }
        }
    }

    // A semaphore: it holds one token for each stored message. Closed with the broker.
    private final Chan<Boolean> slots;

    // Guards the rest. Nothing waits under it.
    private final NonPreemptibleLock lock = new NonPreemptibleLock();
    private final Map<String, MemoryQueue> queues = new HashMap<>();
    private final RecentIds recentIds = new RecentIds();
    private long lastSequence;

    // Also read without the lock, so that listing them copies nothing.
    private final ConcurrentNavigableMap<Long, Letter> letters = new ConcurrentSkipListMap<>();

    MemoryTopic(int capacity) {
        slots = OutsideFed.mark(Chan.buffered(capacity));
    }

    boolean append(MemoryMessage message) throws InterruptedException {
        String id = message.sendersId;
        // Look before waiting for a slot, which the first try at this message may be holding, and again after.
        if (id != null && whileOpen(() -> !queues.isEmpty() && recentIds.contains(id, Time.now()))) {
            return true;
        }
        if (!slots.sendIfOpen(true)) {
            throw MemoryBroker.closedError();
        }
        return whileOpen(() -> {
            Instant now = Time.now();
            if (queues.isEmpty() || recentIds.contains(id, now)) {
                slots.tryRecv();
            } else {
                recentIds.add(id, now);
                var stored = new Stored(++lastSequence, message, now, queues.size());
                queues.values().forEach(queue -> queue.add(stored));
            }
            return !queues.isEmpty();
        });
    }

    MemoryQueue attach(String subscription, Subscription reader) {
        return whileOpen(() -> {
            MemoryQueue queue = queues.computeIfAbsent(subscription, MemoryQueue::new);
            queue.addReader(reader);
            return queue;
        });
    }

    /** Returns the subscription's queue, if it had one, for the caller to delete. */
    List<MemoryQueue> remove(String subscription) {
        return whileOpen(() -> Stream.ofNullable(queues.remove(subscription)).toList());
    }

    boolean isUnused() {
        return whileOpen(() -> queues.isEmpty() && letters.isEmpty());
    }

    void addDeadLetter(Letter letter) {
        letters.put(letter.id(), letter);
    }

    /** Leaves out later ones, so that sending each again comes to an end. */
    Stream<Letter> deadLetters() {
        Map.Entry<Long, Letter> last = letters.lastEntry();
        return last == null ? Stream.empty() : letters.headMap(last.getKey(), true).values().stream();
    }

    boolean discard(long id) {
        return whileOpen(() -> letters.remove(id) != null);
    }

    boolean redeliver(long id) throws InterruptedException {
        // Look before waiting for a slot, and again after.
        if (!whileOpen(() -> canRedeliver(id))) {
            return false;
        }
        if (!slots.sendIfOpen(true)) {
            throw MemoryBroker.closedError();
        }
        boolean stored = false;
        try {
            stored = whileOpen(() -> canRedeliver(id) && requeue(id));
            return stored;
        } finally {
            if (!stored) {
                slots.tryRecv();
            }
        }
    }

    private boolean canRedeliver(long id) {
        Letter letter = letters.get(id);
        if (letter != null && !queues.containsKey(letter.subscription())) {
            throw new BrokerException("cannot redeliver the dead letter: its subscription "
                    + Text.quote(letter.subscription()) + " does not exist; listen under that name first");
        }
        return letter != null;
    }

    private boolean requeue(long id) {
        Letter letter = requireNonNull(letters.remove(id));
        requireNonNull(queues.get(letter.subscription()))
                .add(new Stored(++lastSequence, letter.stored().message, Time.now(), 1));
        return true;
    }

    OptionalLong backlog(String subscription) {
        return whileOpen(() -> {
            MemoryQueue queue = queues.get(subscription);
            return queue == null ? OptionalLong.empty() : OptionalLong.of(queue.backlog());
        });
    }

    List<Subscription> readers() {
        return whileOpen(() -> queues.values().stream()
                .flatMap(queue -> queue.readers().stream())
                .toList());
    }

    /** Called once. Returns the queues, for the caller to delete. */
    List<MemoryQueue> close() {
        return whileOpen(() -> {
            slots.close();
            List<MemoryQueue> all = List.copyOf(queues.values());
            queues.clear();
            return all;
        });
    }

    private <R> R whileOpen(Supplier<R> step) {
        lock.lock();
        try {
            if (slots.isClosed()) {
                throw MemoryBroker.closedError();
            }
            return step.get();
        } finally {
            lock.unlock();
        }
    }
}
