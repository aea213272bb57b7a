package dev.chan.sync;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.SendResult;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.park.SchedulerHook;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Sends each value to all the subscribers of the moment, and waits for none of them. Any thread may use it, and all
 * subscribers see the values in one order.
 *
 * {@snippet :
 * try (Chan<Status> updates = statuses.subscribe(Chan.buffered(64))) { // closing the channel leaves
 *     for (Status status : updates) {
 *         show(status);
 *     }
 * }
 * }
 *
 * <p>A subscriber's channel is its policy for being slow. One made by {@link Chan#sliding sliding} or {@link Chan#dropping
 * dropping} skips values, and with a capacity of 1 the former watches the latest. One that cannot take a value is failed,
 * after the values that it has, with an {@link IllegalStateException} that says so. One whose {@code onDrop} throws is
 * failed with that exception. An {@code onDrop} should be brief, since other senders wait for it.
 *
 * @param <T> the type of the values, which are never null
 */
public final class Broadcast<T> implements AutoCloseable {
    // Puts sends, subscriptions and the end in one order. It is held across channel operations, but none that waits.
    private final ReentrantLock order = new ReentrantLock();
    // Guarded by order. What an onDrop has asked for from inside a send, and which must follow that send.
    private final Queue<Runnable> deferred = new ArrayDeque<>();
    private @Nullable Throwable failure;
    private boolean ended;

    // Guarded by itself, and not by order, so that closing a subscriber's channel never waits for a send.
    private final Set<Chan<T>> subscribers = new LinkedHashSet<>();
    private @Nullable List<Chan<T>> snapshot;

    // Null for good unless it was made withLatest. Written under order.
    private volatile @Nullable T latest;

    /** Makes one whose subscribers get what is sent after they join. */
    public Broadcast() {}

    /** Makes one whose subscribers first get the latest value, which is {@code initial} until another is sent. */
    public static <T> Broadcast<T> withLatest(T initial) {
        var broadcast = new Broadcast<T>();
        broadcast.latest = requireNonNull(initial, "initial");
        return broadcast;
    }

    /**
     * Has the values sent into a channel, until that is closed. If this has ended, the channel gets the latest value, if
     * one is kept, and ends likewise. For a channel that is subscribed already it does nothing.
     *
     * @return the same channel
     */
    public Chan<T> subscribe(Chan<T> into) {
        requireNonNull(into, "into");
        inOrder(() -> join(into));
        return into;
    }

    /**
     * Puts a value in each subscriber's channel. It never waits for a subscriber.
     *
     * @throws ChanClosedException if this has been closed or failed
     */
    public void send(T value) {
        requireNonNull(value, "a broadcast cannot send null");
        inOrder(() -> deliver(value));
    }

    /** The value that was sent last, or else the initial one. It is empty unless this was made {@link #withLatest}. */
    public Optional<T> latest() {
        SchedulerHook.beforeStep("latest", null);
        return Optional.ofNullable(latest);
    }

    /** Closes every subscriber's channel, later ones too. It does nothing if this has ended. */
    @Override
    public void close() {
        inOrder(() -> end(null));
    }

    /** Fails every subscriber's channel with the cause, later ones too. It does nothing if this has ended. */
    public void fail(Throwable cause) {
        requireNonNull(cause, "fail needs a cause; use close for a clean end");
        inOrder(() -> end(cause));
    }

    private void inOrder(Runnable operation) {
        if (order.isHeldByCurrentThread()) {
            deferred.add(operation);
            return;
        }
        SchedulerHook.beforeStep("broadcast", null);
        SchedulerHook.asOneStep(() -> {
            order.lock();
            try {
                for (Runnable next = operation; next != null; next = deferred.poll()) {
                    next.run();
                }
            } finally {
                order.unlock();
            }
        });
        SchedulerHook.afterStep();
    }

    private void join(Chan<T> subscriber) {
        synchronized (subscribers) {
            if (!subscribers.add(subscriber)) {
                return;
            }
            snapshot = null;
        }
        Extras.of(subscriber).watchClose(() -> forget(subscriber));
        T first = latest;
        if (first != null) {
            offer(subscriber, first);
        }
        if (ended) {
            dismiss(subscriber, failure);
        }
    }

    private void deliver(T value) {
        if (ended) {
            throw new ChanClosedException("send on a closed broadcast", failure);
        }
        if (latest != null) {
            latest = value;
        }
        for (Chan<T> subscriber : subscribers()) {
            offer(subscriber, value);
        }
    }

    private void offer(Chan<T> subscriber, T value) {
        try {
            if (subscriber.trySend(value) == SendResult.FULL) {
                dismiss(
                        subscriber,
                        new IllegalStateException("the subscriber was too slow: its channel, of capacity "
                                + subscriber.cap()
                                + ", was full; use a larger one, or Chan.sliding to skip values"));
            }
        } catch (RuntimeException | Error fromOnDrop) {
            dismiss(subscriber, fromOnDrop);
        }
    }

    private void end(@Nullable Throwable cause) {
        if (!ended) {
            failure = cause;
            ended = true;
            subscribers().forEach(subscriber -> dismiss(subscriber, cause));
        }
    }

    private void dismiss(Chan<?> channel, @Nullable Throwable cause) {
        forget(channel);
        try {
            if (cause == null) {
                channel.close();
            } else {
                channel.fail(cause);
            }
        } catch (IllegalStateException cannotBeClosed) {
            // It is Chan.never(), which stands for a subscriber that is switched off.
        }
    }

    private void forget(Chan<?> channel) {
        synchronized (subscribers) {
            if (subscribers.remove(channel)) {
                snapshot = null;
            }
        }
    }

    private List<Chan<T>> subscribers() {
        synchronized (subscribers) {
            if (snapshot == null) {
                snapshot = List.copyOf(subscribers);
            }
            return snapshot;
        }
    }
}
