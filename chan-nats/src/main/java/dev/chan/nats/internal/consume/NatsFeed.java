package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.admin.Trimmer;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.Metadata;
import dev.chan.nats.internal.codec.MessageCodec;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.TopicStore;
import io.nats.client.Message;
import java.lang.System.Logger.Level;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * One listener's share of a consumer. Every message that reaches it is held until it is settled: the server is told
 * that it is in progress, and gets it back if the feed closes first.
 */
public final class NatsFeed<T> implements TopicStore.Feed<T> {
    /** The server adds a delay to its clock in nanoseconds, which must not overflow. */
    private static final Duration LONGEST_DELAY = Duration.ofDays(36_500);

    /** How long a message waits when its dead letter could not be stored. */
    private static final Duration UNSTORED_DELAY = Duration.ofSeconds(5);

    private static final byte[] NAK = "-NAK".getBytes(StandardCharsets.US_ASCII);

    final Consumer consumer;
    private final Client client;
    private final MessageCodec<T> values;
    private final DeadLetters<T> deadLetters;
    private final Trimmer trimmer;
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

    public NatsFeed(
            Client client,
            Puller puller,
            MessageCodec<T> values,
            DeadLetters<T> deadLetters,
            Trimmer trimmer,
            Feeds feeds) {
        this.trimmer = trimmer;
        this.client = client;
        this.puller = puller;
        this.values = values;
        this.deadLetters = deadLetters;
        this.feeds = feeds;
        consumer = puller.consumer;
        batchSize = new BatchSize(client.settings.prefetch());
    }

    @Override
    public TopicStore.Message<T> next() throws InterruptedException {
        while (true) {
            Held held = fetch();
            if (held.attempt() == 1) {
                return held;
            }
            CrashGuard.Watch watch = feeds.crashes.newWatch(consumer, held.message);
            held.watch = watch;
            feeds.crashes.begin(watch);
            if (!watch.isFatal()) {
                return held;
            }
            giveUpFatal(held);
        }
    }

    private void giveUpFatal(Held held) throws InterruptedException {
        String error = "the listener's process ended in the middle of this message " + CrashGuard.FATAL_CALLS
                + " times in a row";
        try {
            held.deadLetter(error);
            Client.LOG.log(Level.WARNING, consumer + " made a dead letter: " + error);
        } catch (BrokerException unstored) {
            Client.LOG.log(Level.ERROR, consumer + " keeps a message that kills it: " + unstored.getMessage());
            held.settle(() -> held.message.nakWithDelay(UNSTORED_DELAY));
        }
    }

    private Held fetch() throws InterruptedException {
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
        if (Format.isSkipped(message, consumer)) {
            Client.quietly(message::ack);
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
        if (client.isConnected()) {
            whileSettling(() -> unsettled.forEach(held -> Client.quietly(held.message::inProgress)));
            // Even when idle, since the last to acknowledge may be a program that does not trim.
            trimmer.trimSoon();
        }
    }

    @Override
    public void close() {
        reading.lock();
        try {
            endWatches();
            if (client.isConnected()) {
                holdArrivals();
                puller.finishPull().forEach(this::hold);
                puller.stop();
                holdArrivals();
                puller.withdraw();
                giveBack();
            }
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        } catch (IllegalStateException outage) {
            Client.LOG.log(Level.DEBUG, "the messages of " + consumer + " go back when their ack wait ends", outage);
        } finally {
            puller.close();
            reading.unlock();
            feeds.remove(this);
        }
    }

    private void endWatches() {
        List<Held> held = new ArrayList<>();
        whileSettling(() -> held.addAll(unsettled));
        held.forEach(Held::endWatch);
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
        messages.forEach(message -> feeds.crashes.noteOutlived(consumer, message));
        Message last = messages.removeLast();
        messages.forEach(Message::nak);
        client.connection.request(last.getReplyTo(), NAK, client.requestTimeout);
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
        private volatile CrashGuard.@Nullable Watch watch;

        Held(Message message) {
            this.message = message;
        }

        @Override
        public T decode() throws Exception {
            return values.decode(message.getData(), this::whole);
        }

        private Envelope<byte[]> whole() {
            Metadata metadata = Metadata.of(message.getHeaders(), Format.position(message));
            Instant time = message.metaData().timestamp().toInstant();
            return Envelope.received(message.getData(), metadata.id(), metadata.headers(), time, attempt());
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
            // Before it goes back, or the next listener could find the note and take it for a death.
            endWatch();
            feeds.crashes.noteOutlived(consumer, message);
            settle(() -> message.nakWithDelay(delay.compareTo(LONGEST_DELAY) < 0 ? delay : LONGEST_DELAY));
        }

        @Override
        public void deadLetter(String error) throws InterruptedException {
            deadLetters.write(consumer, message, attempt(), error);
            settle(message::term);
        }

        private void settle(Runnable answer) {
            whileSettling(() -> unsettled.remove(this));
            Client.quietly(answer);
            endWatch();
            trimmer.trimSoon();
        }

        private void endWatch() {
            CrashGuard.Watch watching = watch;
            if (watching != null) {
                watch = null;
                watching.end();
            }
        }
    }
}
