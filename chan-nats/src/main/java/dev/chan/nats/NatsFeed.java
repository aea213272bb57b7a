package dev.chan.nats;

import dev.chan.pubsub.TopicStore;
import io.nats.client.Message;
import java.lang.System.Logger.Level;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;

/**
 * One listener's share of a consumer. Every message that reaches it is held until it is settled: the server is told
 * that it is in progress, and gets it back if the feed closes first.
 */
final class NatsFeed<T> implements TopicStore.Feed<T> {
    /** The server adds a delay to its clock in nanoseconds, which must not overflow. */
    private static final Duration LONGEST_DELAY = Duration.ofDays(36_500);

    private static final byte[] NAK = "-NAK".getBytes(StandardCharsets.US_ASCII);

    final Consumer consumer;
    private final Link link;
    private final Class<T> type;
    private final DeadLetters<T> deadLetters;
    private final Feeds feeds;

    // Guards the puller and the fields down to the next lock. The reader holds it while it waits for a message.
    private final ReentrantLock reading = new ReentrantLock();
    private final Puller puller;
    private final BatchSize batchSize;
    private final Queue<Held> fetched = new ArrayDeque<>();
    private boolean handedOut;
    private long handedOutAt;

    // Guards unsettled. Held while reporting progress, since a report sent after a retry would overwrite its delay.
    private final ReentrantLock settling = new ReentrantLock();
    private final Set<Held> unsettled = new HashSet<>();

    NatsFeed(Link link, Consumer consumer, Class<T> type, DeadLetters<T> deadLetters, Feeds feeds) {
        this.link = link;
        this.consumer = consumer;
        this.type = type;
        this.deadLetters = deadLetters;
        this.feeds = feeds;
        puller = new Puller(link, consumer);
        batchSize = new BatchSize(link.options.prefetch);
    }

    @Override
    public TopicStore.Message<T> next() throws InterruptedException {
        reading.lockInterruptibly();
        try {
            if (handedOut) {
                batchSize.noteHandled(System.nanoTime() - handedOutAt);
            }
            holdArrivals();
            while (fetched.isEmpty()) {
                if (!puller.isPulling()) {
                    puller.pull(batchSize.next());
                }
                Message arrived = puller.await();
                if (arrived != null) {
                    hold(arrived);
                }
            }
            handedOut = true;
            handedOutAt = System.nanoTime();
            return fetched.remove();
        } finally {
            reading.unlock();
        }
    }

    private void holdArrivals() throws InterruptedException {
        for (Message arrived = puller.poll(); arrived != null; arrived = puller.poll()) {
            hold(arrived);
        }
    }

    private void hold(Message message) {
        if (Format.isProbe(message)) {
            Link.quietly(message::ack);
            return;
        }
        var held = new Held(message);
        fetched.add(held);
        whileSettling(() -> unsettled.add(held));
    }

    /** Restarts the ack wait of every message here. Called several times in each such wait. */
    void keepAlive() {
        // If the reader has the lock, it is collecting the arrivals itself.
        if (reading.tryLock()) {
            try {
                holdArrivals();
            } catch (InterruptedException interrupt) {
                Thread.currentThread().interrupt();
            } finally {
                reading.unlock();
            }
        }
        if (link.isConnected()) {
            whileSettling(() -> unsettled.forEach(held -> Link.quietly(held.message::inProgress)));
        }
    }

    @Override
    public void close() {
        reading.lock();
        try {
            if (link.isConnected()) {
                puller.stop();
                holdArrivals();
                giveBack();
            }
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        } catch (IllegalStateException outage) {
            Link.LOG.log(Level.DEBUG, "the messages of " + consumer + " go back when their ack wait ends", outage);
        } finally {
            puller.close();
            reading.unlock();
            feeds.remove(this);
        }
    }

    /** Waits for the server to take the last one, so that the next listener finds them all ahead of newer ones. */
    private void giveBack() throws InterruptedException {
        List<Message> messages = new ArrayList<>();
        whileSettling(() -> {
            unsettled.forEach(held -> messages.add(held.message));
            unsettled.clear();
        });
        if (messages.isEmpty()) {
            return;
        }
        messages.sort(Comparator.comparingLong(message -> message.metaData().streamSequence()));
        Message last = messages.removeLast();
        messages.forEach(Message::nak);
        link.connection.request(last.getReplyTo(), NAK, link.patience);
    }

    private void whileSettling(Runnable step) {
        settling.lock();
        try {
            step.run();
        } finally {
            settling.unlock();
        }
    }

    private final class Held implements TopicStore.Message<T> {
        private final Message message;

        Held(Message message) {
            this.message = message;
        }

        @Override
        public T decode() throws Exception {
            return link.options.codec.decode(message.getData(), type);
        }

        @Override
        public int attempt() {
            return Math.clamp(message.metaData().deliveredCount(), 1, Integer.MAX_VALUE);
        }

        @Override
        public void ack() {
            settle(message::ack);
        }

        @Override
        public void retry(Duration delay) {
            settle(() -> message.nakWithDelay(delay.compareTo(LONGEST_DELAY) < 0 ? delay : LONGEST_DELAY));
        }

        @Override
        public void deadLetter(String error) throws InterruptedException {
            deadLetters.write(consumer, message, attempt(), error);
            settle(message::term);
        }

        private void settle(Runnable answer) {
            whileSettling(() -> unsettled.remove(this));
            Link.quietly(answer);
        }
    }
}
