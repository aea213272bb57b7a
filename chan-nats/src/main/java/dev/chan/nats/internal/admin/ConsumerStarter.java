package dev.chan.nats.internal.admin;

import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.pubsub.BrokerException;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StreamConfiguration;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/**
 * Starts one topic's subscriptions, and clears away the starts that fail. A consumer that stayed half started would keep
 * every later message, until the topic was full.
 */
public final class ConsumerStarter {
    /** How long a failed start may take over clearing up, before it leaves that to the background. */
    private static final Duration UNDO_AT_ONCE = Duration.ofMillis(500);

    private static final Duration LATE_ANSWER = Duration.ofSeconds(1);
    private static final Duration UNDO_AT_LAST = Duration.ofHours(1);
    private static final Duration BETWEEN_SWEEPS = Duration.ofSeconds(5);

    private final Client client;
    private final Format topic;
    private final Trimmer trimmer;
    private final AtomicBoolean warnedOfRetention = new AtomicBoolean();

    // Starts share it, and clearing up has it alone, so that it never deletes what a new start has just taken up.
    private final ReadWriteLock lock = new ReentrantReadWriteLock();
    private volatile Deadline nextSweep = Deadline.after(Duration.ZERO);

    public ConsumerStarter(Client client, Format topic, Trimmer trimmer) {
        this.trimmer = trimmer;
        this.client = client;
        this.topic = topic;
    }

    public ConsumerInfo start(Consumer consumer, Deadline deadline) throws InterruptedException {
        var setup = new ConsumerSetup(client, consumer, trimmer);
        try {
            ConsumerInfo started = ensure(setup, deadline);
            StreamConfiguration stream = setup.streamConfig();
            if (stream.getReplicas() > 1
                    && stream.getRetentionPolicy() == RetentionPolicy.Interest
                    && warnedOfRetention.compareAndSet(false, true)) {
                ServerVersion.warnOfRollingRestart(client.connection, stream);
            }
            return started;
        } catch (InterruptedException | RuntimeException failure) {
            if (setup.hasMadeAnything()) {
                // The server may yet act on a request that we have stopped waiting for.
                boolean inDoubt = failure instanceof InterruptedException || deadline.hasPassed();
                undo(consumer, alone(setup.undo()), deadline, inDoubt);
            }
            throw failure;
        }
    }

    private ConsumerInfo ensure(ConsumerSetup setup, Deadline deadline) throws InterruptedException {
        lock.readLock().lockInterruptibly();
        try {
            return setup.ensure(deadline);
        } finally {
            lock.readLock().unlock();
        }
    }

    private void undo(Consumer consumer, Client.Request<Boolean> undo, Deadline deadline, boolean inDoubt) {
        boolean interrupted = Thread.interrupted();
        boolean done = false;
        try {
            done = client.tryOnce(deadline.extendedBy(UNDO_AT_ONCE).within(client.requestTimeout), undo)
                    .isPresent();
        } catch (InterruptedException again) {
            interrupted = true;
        }
        if (!done || inDoubt) {
            Level level = done ? Level.DEBUG : Level.WARNING;
            // No goroutine, because it must outlive the caller's run. It ends with the broker.
            Thread.ofVirtual()
                    .name("chan-nats-undo")
                    .inheritInheritableThreadLocals(false)
                    .start(() -> undoLater(consumer, undo, level));
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private void undoLater(Consumer consumer, Client.Request<Boolean> undo, Level level) {
        try {
            Thread.sleep(LATE_ANSWER);
            client.call("clear away the failed start of " + consumer, Deadline.after(UNDO_AT_LAST), undo);
        } catch (BrokerException | InterruptedException failure) {
            Client.LOG.log(
                    level,
                    "part of " + consumer + " may be left on the server; listen again, or delete it: "
                            + failure.getMessage());
        }
    }

    /**
     * For a sender that finds the topic full. Deletes the consumers whose program died while it started them.
     *
     * @return whether there was one
     */
    public boolean sweep(Deadline deadline) throws InterruptedException {
        if (!nextSweep.hasPassed()) {
            return false;
        }
        nextSweep = Deadline.after(BETWEEN_SWEEPS);
        Client.Request<Boolean> sweep = api -> {
            boolean any = false;
            for (String name : api.consumerNames(topic.stream())) {
                Optional<ConsumerInfo> found = api.consumer(topic.stream(), name);
                if (found.filter(this::isAbandoned).isPresent() && api.deleteConsumer(topic.stream(), name)) {
                    Client.LOG.log(
                            Level.WARNING,
                            "deleted the consumer " + Client.printable(name) + " of topic " + topic.token()
                                    + ", whose start was abandoned");
                    any = true;
                }
            }
            return any;
        };
        return client.tryOnce(deadline.within(client.requestTimeout), alone(sweep))
                .orElse(false);
    }

    /** If the clocks disagree and its program is still at it, that program creates it again. */
    private boolean isAbandoned(ConsumerInfo consumer) {
        return Format.isStarting(consumer)
                && consumer.getCreationTime()
                        .toInstant()
                        .plus(client.settings.timeout())
                        .isBefore(client.clock.instant());
    }

    private Client.Request<Boolean> alone(Client.Request<Boolean> request) {
        return api -> {
            Lock exclusive = lock.writeLock();
            Deadline turn = api.deadline().within(client.requestTimeout);
            if (!exclusive.tryLock(turn.nanosLeft(), TimeUnit.NANOSECONDS)) {
                throw new IOException("another subscription is starting");
            }
            try {
                return request.make(new Api(client, turn));
            } finally {
                exclusive.unlock();
            }
        };
    }
}
