package dev.chan.internal.pubsub;

import static java.util.Objects.requireNonNull;

import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Subscription;
import dev.chan.Chan;
import dev.chan.internal.channel.OutsideFed;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/**
 * One topic of the in-memory broker.
 *
 * <p>A message takes one place in the topic, from its send until the last subscription is done with it. A sender waits
 * for that place and for nothing else, so a send reaches all subscriptions or none, and all see one order.
 */
final class MemoryTopic {
    record Letter(long id, String subscription, int attempts, String error, Object value) {}

    /** A message as all subscriptions share it. */
    final class Stored {
        final long sequence;
        final Object value;
        private final AtomicInteger holders;

        private Stored(long sequence, Object value, int holders) {
            this.sequence = sequence;
            this.value = value;
            this.holders = new AtomicInteger(holders);
        }

        /** Each subscription calls this exactly once. */
        void letGo() {
            if (holders.decrementAndGet() == 0) {
                places.tryRecv();
            }
        }
    }

    // A semaphore: it holds one token for each stored message. Closed with the broker.
    private final Chan<Boolean> places;

    // Guards the rest. Nothing waits under it.
    private final NonPreemptibleLock lock = new NonPreemptibleLock();
    private final Map<String, MemoryQueue> queues = new HashMap<>();
    private final Map<Long, Letter> letters = new LinkedHashMap<>();
    private long lastSequence;
    private long lastLetter;
    private boolean attaching = true;

    MemoryTopic(int capacity) {
        places = OutsideFed.mark(Chan.buffered(capacity));
    }

    boolean append(Object value) throws InterruptedException {
        if (!places.sendIfOpen(true)) {
            throw MemoryBroker.closedError();
        }
        return whileOpen(() -> {
            if (queues.isEmpty()) {
                places.tryRecv();
                return false;
            }
            var stored = new Stored(++lastSequence, value, queues.size());
            queues.values().forEach(queue -> queue.add(stored));
            return true;
        });
    }

    MemoryQueue attach(String subscription, Subscription reader) {
        return whileOpen(() -> {
            if (!attaching) {
                throw MemoryBroker.closedError();
            }
            MemoryQueue queue = queues.computeIfAbsent(subscription, MemoryQueue::new);
            queue.readers.add(reader);
            return queue;
        });
    }

    boolean delete(String subscription) {
        List<MemoryQueue> removed = whileOpen(() -> {
            MemoryQueue queue = queues.remove(subscription);
            return queue == null ? List.of() : List.of(queue);
        });
        removed.forEach(MemoryQueue::delete);
        return !removed.isEmpty();
    }

    void addDeadLetter(String subscription, int attempts, String error, Object value) {
        lock.lock();
        try {
            lastLetter++;
            letters.put(lastLetter, new Letter(lastLetter, subscription, attempts, error, value));
        } finally {
            lock.unlock();
        }
    }

    List<Letter> deadLetters() {
        return whileOpen(() -> List.copyOf(letters.values()));
    }

    boolean discard(long id) {
        return whileOpen(() -> letters.remove(id) != null);
    }

    boolean redeliver(long id) throws InterruptedException {
        // Look before waiting for a place, and again after.
        if (!whileOpen(() -> canRedeliver(id))) {
            return false;
        }
        if (!places.sendIfOpen(true)) {
            throw MemoryBroker.closedError();
        }
        boolean stored = false;
        try {
            stored = whileOpen(() -> canRedeliver(id) && requeue(id));
            return stored;
        } finally {
            if (!stored) {
                places.tryRecv();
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
        requireNonNull(queues.get(letter.subscription())).add(new Stored(++lastSequence, letter.value(), 1));
        return true;
    }

    OptionalLong backlog(String subscription) {
        return whileOpen(() -> {
            MemoryQueue queue = queues.get(subscription);
            return queue == null ? OptionalLong.empty() : OptionalLong.of(queue.backlog());
        });
    }

    /** Refuses new listeners, and returns those that it has. */
    List<Subscription> stopAttaching() {
        lock.lock();
        try {
            attaching = false;
            return queues.values().stream()
                    .flatMap(queue -> queue.readers.stream())
                    .toList();
        } finally {
            lock.unlock();
        }
    }

    /** Called once. */
    void close() {
        List<MemoryQueue> removed = whileOpen(() -> {
            places.close();
            List<MemoryQueue> all = List.copyOf(queues.values());
            queues.clear();
            letters.clear();
            return all;
        });
        removed.forEach(MemoryQueue::delete);
    }

    private <R> R whileOpen(Supplier<R> step) {
        lock.lock();
        try {
            if (places.isClosed()) {
                throw MemoryBroker.closedError();
            }
            return step.get();
        } finally {
            lock.unlock();
        }
    }
}
