package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.pubsub.Subscription;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * A broker's open feeds. It keeps their messages from being redelivered, and keeps the connection open until the last
 * of them has closed, so that a listener that closes the broker can still acknowledge its message.
 */
public final class Feeds {
    private record Open(Subscription reader, Future<?> reminders) {}

    public final CrashGuard crashes;
    private final Runnable disconnect;

    // A platform thread, because listeners that compute can occupy every carrier of the virtual ones.
    private final ScheduledThreadPoolExecutor clock = new ScheduledThreadPoolExecutor(
            1,
            Thread.ofPlatform()
                    .name("chan-nats-in-progress")
                    .daemon()
                    .inheritInheritableThreadLocals(false)
                    .factory());

    // Guarded by this, under which nothing waits.
    private final Map<Consumer, Map<NatsFeed<?>, Open>> open = new HashMap<>();
    private boolean closing;
    private boolean brokerClosed;

    public Feeds(CrashGuard crashes, Runnable disconnect) {
        this.crashes = crashes;
        this.disconnect = disconnect;
        clock.setRemoveOnCancelPolicy(true);
    }

    /** Returns false if the broker is closing. */
    public synchronized boolean add(NatsFeed<?> feed, Subscription reader, Duration ackWait) {
        if (closing) {
            return false;
        }
        long period = Math.max(1, ackWait.toMillis() / 4);
        open.computeIfAbsent(feed.consumer, first -> new HashMap<>())
                .put(
                        feed,
                        new Open(
                                reader,
                                clock.scheduleWithFixedDelay(feed::keepAlive, period, period, TimeUnit.MILLISECONDS)));
        return true;
    }

    void remove(NatsFeed<?> feed) {
        synchronized (this) {
            Map<NatsFeed<?>, Open> namesakes = open.get(feed.consumer);
            Open removed = namesakes == null ? null : namesakes.remove(feed);
            if (removed != null) {
                removed.reminders().cancel(false);
                open.computeIfPresent(feed.consumer, (consumer, left) -> left.isEmpty() ? null : left);
            }
        }
        disconnectIfIdle();
    }

    public void closeReadersOf(Consumer consumer) {
        Subscription.closeAllGracefully(readersOf(consumer), Duration.ZERO);
    }

    public synchronized void checkOpen() {
        if (closing) {
            throw Client.closedError();
        }
    }

    /** Refuses new feeds, and returns the readers of those that it has. */
    public synchronized List<Subscription> stopAdding() {
        closing = true;
        return open.keySet().stream()
                .flatMap(consumer -> readersOf(consumer).stream())
                .toList();
    }

    /** Disconnects now, or when the last feed closes. */
    public void finish() {
        synchronized (this) {
            brokerClosed = true;
        }
        disconnectIfIdle();
    }

    private synchronized List<Subscription> readersOf(Consumer consumer) {
        return open.getOrDefault(consumer, Map.of()).values().stream()
                .map(Open::reader)
                .toList();
    }

    private void disconnectIfIdle() {
        synchronized (this) {
            if (!brokerClosed || !open.isEmpty() || clock.isShutdown()) {
                return;
            }
            clock.shutdown();
        }
        disconnect.run();
    }
}
