package dev.chan.internal.pubsub;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.pubsub.Subscription;
import dev.chan.task.Context;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A listener of a direct topic. */
public final class DirectSubscription<T> implements Subscription {
    /** A listener that may throw anything, since a delivery may be refused with any cause. */
    interface Call<T> {
        void accept(T value) throws Throwable;
    }

    private final Context context;
    private final String name;
    private final Consumer<DirectSubscription<T>> onClose;
    private final InFlightCalls deliveries;
    private final Chan<Void> done = Chan.unbuffered();
    // Null once closed, so that the listener is let go while the topic's array still holds this.
    private volatile @Nullable Call<T> call;

    /** {@code onClose} runs on every close, so it must be idempotent. A listener has no {@code deliveries}. */
    DirectSubscription(
            Context context,
            String name,
            Call<T> call,
            InFlightCalls deliveries,
            Consumer<DirectSubscription<T>> onClose) {
        this.context = context;
        this.name = name;
        this.call = call;
        this.deliveries = deliveries;
        this.onClose = onClose;
    }

    String name() {
        return name;
    }

    /** Asks the context itself, so that a cancellation counts at once and not only when its watcher has run. */
    boolean isListening() {
        return callIfListening() != null;
    }

    @Nullable
    Call<T> callIfListening() {
        return context.cause() == null ? call : null;
    }

    /** The first step of a graceful close. Returns a channel that closes when every delivery has been answered. */
    RecvChan<Void> startNoMoreCalls() {
        call = null;
        deliveries.stop();
        return deliveries.finished();
    }

    @Override
    public RecvChan<Void> done() {
        return done.recvOnly();
    }

    @Override
    public void close() {
        call = null;
        onClose.accept(this);
        done.close();
    }
}
