package dev.chan.internal.pipe;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline.Mapper;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A parallel map that works on one value of a key at a time. A dispatcher sorts the input into a queue for each key that
 * has work. Such a queue is either in {@code ready} or with one mapping worker, which is what keeps a key's order. The
 * worker takes one value, sends its result, and puts the queue at the back again, so that busy keys take turns.
 */
public final class KeyedMap<T, R> implements Stage.Body<R> {
    private static final int HELD_FOR_EACH_WORKER = 32;
    // With no limit: how many values it holds before it waits for a consumer that is behind.
    private static final int MAX_BACKLOG = 1024;

    /** Calls the user's hashCode once, so that a key that changes meanwhile can still be removed. Null is a key too. */
    private static final class Key {
        private final @Nullable Object key;
        private final int hash;

        Key(@Nullable Object key) {
            this.key = key;
            hash = key == null ? 0 : key.hashCode();
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key that && Objects.equals(key, that.key);
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }

    private record KeyQueue<T>(Key key, Queue<T> values) {}

    private final RecvChan<T> in;
    private final boolean unlimited;
    private final long maxHeld;
    private final Mapper<T, Key> keyOf;
    private final WorkerPool<T, R> pool;
    private final Chan<KeyQueue<T>> ready = Chan.unbounded();
    // Holds a token if the dispatcher may have less to wait for than when it last looked.
    private final Chan<Boolean> progress = Chan.buffered(1);

    // Guarded by this. The values that are held are those in the queues, and those with the workers.
    private final Map<Key, KeyQueue<T>> queues = new LinkedHashMap<>();
    private long held;

    public KeyedMap(RecvChan<T> in, int workers, Function<? super T, ?> keyOf, Mapper<? super T, ? extends R> mapper) {
        this.in = in;
        this.keyOf = value -> new Key(keyOf.apply(value));
        pool = new WorkerPool<>(workers, false, mapper, this::work);
        unlimited = workers == Integer.MAX_VALUE;
        maxHeld = (long) HELD_FOR_EACH_WORKER * workers;
    }

    /** The dispatcher. It stays to the end, since a worker may be stuck in the function when the queues must be discarded. */
    @Override
    public void run(Worker<R> worker) {
        try {
            worker.stage.go(this::work);
            for (T value = worker.next(in); value != null; value = worker.next(in)) {
                dispatch(worker, worker.<T, Key>apply(keyOf, value), value);
                awaitWhile(worker, this::isFull);
            }
            awaitWhile(worker, () -> held() > 0);
        } catch (Throwable failure) {
            // Stop first, so that no worker goes on to a value that follows a discarded one.
            worker.stage.fail(failure);
        }
        ready.close();
        takeQueued().forEach(worker::discard);
    }

    private void dispatch(Worker<R> worker, Key key, T value) {
        KeyQueue<T> queue;
        boolean isNew;
        try {
            synchronized (this) {
                int before = queues.size();
                queue = queues.computeIfAbsent(key, unused -> new KeyQueue<>(key, new ArrayDeque<>(2)));
                isNew = queues.size() > before;
                queue.values().add(value);
                held++;
            }
        } catch (Throwable fromEquals) {
            worker.discard(value);
            throw fromEquals;
        }
        if (isNew) {
            ready.trySend(queue);
        }
    }

    /** With no limit, only slow functions may make it hold ever more: values that just await their turn do not. */
    private boolean isFull() {
        long now = held();
        return unlimited ? now >= MAX_BACKLOG && (pool.isHeldUp() || ready.len() > 0) : now >= maxHeld;
    }

    private void awaitWhile(Worker<R> worker, BooleanSupplier condition) throws InterruptedException {
        while (condition.getAsBoolean()) {
            worker.throwIfStopped();
            progress.recv();
        }
    }

    private synchronized long held() {
        return held;
    }

    private void work(Worker<R> worker) throws Exception {
        for (var queue = worker.next(ready); queue != null; queue = worker.next(ready)) {
            T value = poll(queue);
            if (value == null) {
                return;
            }
            if (unlimited) {
                progress.trySend(true);
            }
            pool.process(worker, value);
            if (hasMoreAfterOne(queue)) {
                ready.trySend(queue);
            }
            progress.trySend(true);
        }
    }

    /** Null only if the stage has stopped, and the dispatcher has taken the values. */
    private synchronized @Nullable T poll(KeyQueue<T> queue) {
        return queue.values().poll();
    }

    private synchronized boolean hasMoreAfterOne(KeyQueue<T> queue) {
        held--;
        if (queue.values().isEmpty()) {
            queues.remove(queue.key());
            return false;
        }
        return true;
    }

    private synchronized List<T> takeQueued() {
        List<T> all = new ArrayList<>();
        for (KeyQueue<T> queue : queues.values()) {
            all.addAll(queue.values());
            queue.values().clear();
        }
        return all;
    }
}
