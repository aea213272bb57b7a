package dev.chan.internal.pipe;

import dev.chan.internal.task.Failures;
import dev.chan.task.WaitGroup;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives discarded values to the user's handler, one at a time, on a goroutine that lives while there are any. The worker
 * that discards a value cannot make the call itself: it is being interrupted, and an interrupt would close the very file
 * or socket that the handler saves the value to.
 */
final class Discards {
    private final WaitGroup group = new WaitGroup();
    private volatile @Nullable Consumer<Object> handler;
    private volatile @Nullable Thread handlerThread;

    // Guarded by this.
    private final Queue<Object> queue = new ArrayDeque<>();
    private boolean draining;

    /** A second handler gets each value too, so that neither misses one. */
    synchronized void setHandler(Consumer<Object> added) {
        Consumer<Object> guarded = value -> {
            try {
                added.accept(value);
            } catch (Throwable failure) {
                Failures.reportUncaught(failure);
            }
        };
        Consumer<Object> earlier = handler;
        handler = earlier == null ? guarded : earlier.andThen(guarded);
    }

    boolean isOn() {
        return handler != null;
    }

    boolean isHandlerThread() {
        return Thread.currentThread().equals(handlerThread);
    }

    void add(Object value) {
        if (!isOn()) {
            return;
        }
        synchronized (this) {
            queue.add(value);
            if (draining) {
                return;
            }
            draining = true;
        }
        try {
            group.tryGo(this::drain);
        } catch (RuntimeException | Error notStarted) {
            drain();
            throw notStarted;
        }
    }

    private void drain() {
        for (Object value = next(); value != null; value = next()) {
            Consumer<Object> current = handler;
            if (current != null) {
                current.accept(value);
            }
        }
    }

    private synchronized @Nullable Object next() {
        Object value = queue.poll();
        draining = value != null;
        handlerThread = draining ? Thread.currentThread() : null;
        return value;
    }

    /** Waits until all values have been handled. False if another thread has yet to start the goroutine for them. */
    boolean await() throws InterruptedException {
        if (!isOn()) {
            return true;
        }
        group.await();
        synchronized (this) {
            return !draining;
        }
    }
}
