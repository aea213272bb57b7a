package dev.chan.internal.pipe;

import dev.chan.Chan;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.task.Failures;
import dev.chan.internal.task.Goroutine;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives discarded values to the user's handler, one at a time, on a goroutine that lives while there are any. The worker
 * that discards a value cannot make the call itself: it is being interrupted, and an interrupt would close the very file
 * or socket that the handler saves the value to. For the same reason the goroutine belongs to no run.
 */
final class Discards {
    private volatile @Nullable Consumer<Object> handler;
    private volatile @Nullable Thread handlerThread;

    // Guarded by this. The channel is there while a goroutine drains the queue, and is closed when that has finished.
    private final Queue<Object> queue = new ArrayDeque<>();
    private @Nullable Chan<Void> draining;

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
        Chan<Void> done;
        synchronized (this) {
            queue.add(value);
            if (draining != null) {
                return;
            }
            done = Chan.unbuffered();
            // Only a simulation can see that a goroutine of no run is stuck.
            draining = SchedulerHook.current() == null ? OutsideFed.mark(done) : done;
        }
        try {
            Goroutine.detached("discards", () -> drain(done), this);
        } catch (RuntimeException | Error notStarted) {
            drain(done);
            throw notStarted;
        }
    }

    private void drain(Chan<Void> done) {
        for (Object value = next(); value != null; value = next()) {
            Consumer<Object> current = handler;
            if (current != null) {
                current.accept(value);
            }
        }
        done.close();
    }

    private synchronized @Nullable Object next() {
        Object value = queue.poll();
        if (value == null) {
            draining = null;
        }
        handlerThread = value == null ? null : Thread.currentThread();
        return value;
    }

    /** Waits until the values that have been added so far are handled. */
    void await() throws InterruptedException {
        Chan<Void> done;
        synchronized (this) {
            done = draining;
        }
        if (done != null) {
            done.recvOrNull();
        }
    }
}
