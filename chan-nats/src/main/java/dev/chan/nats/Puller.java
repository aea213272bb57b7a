package dev.chan.nats;

import dev.chan.pubsub.BrokerException;
import io.nats.client.Message;
import io.nats.client.PullRequestOptions;
import io.nats.client.Subscription;
import io.nats.client.support.Status;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Fetches a consumer's messages, one pull request at a time, through restarts and changes of leader. Not thread-safe.
 *
 * <p>The consumers of jnats hide the messages that they have fetched ahead, so nothing could keep those from being
 * redelivered behind a slow listener, or give them back on closing. This one hands over every message that arrives.
 */
final class Puller {
    /** How long the server keeps a pull. One that has not ended a little later went down with a server. */
    private static final Duration EXPIRY = Duration.ofSeconds(1);

    private static final Duration GIVEN_UP_AFTER = EXPIRY.plusMillis(500);

    /** A cluster that is recovering can deny a consumer for a moment, so one denial is not believed. */
    private static final int DENIALS_BELIEVED = 3;

    private final Link link;
    private final Consumer consumer;
    private final String inboxPrefix;
    private final Subscription inbox;

    // Each pull has a reply subject of its own, so that the late end of an old one is not taken for the current one's.
    private long pulls;
    private String replySubject = "";
    private int awaited;
    private long deadline;
    private boolean troubled;

    Puller(Link link, Consumer consumer) {
        this.link = link;
        this.consumer = consumer;
        inboxPrefix = link.connection.createInbox() + ".";
        inbox = link.connection.subscribe(inboxPrefix + "*");
        inbox.setPendingLimits(0, 0); // No limit: the size of a pull bounds the queue.
    }

    boolean isPulling() {
        return awaited > 0;
    }

    void pull(int batch) throws InterruptedException {
        if (troubled) {
            checkConsumerExists();
            troubled = false;
        }
        while (!link.isConnected()) {
            link.checkOpen();
            Thread.sleep(Link.PAUSE);
        }
        pulls++;
        replySubject = inboxPrefix + pulls;
        awaited = batch;
        deadline = System.nanoTime() + GIVEN_UP_AFTER.toNanos();
        byte[] request =
                PullRequestOptions.builder(batch).expiresIn(EXPIRY).build().serialize();
        Link.quietly(() -> link.connection.publish(consumer.pullSubject(), replySubject, request));
    }

    /** Waits for the next message of the pull. Null if something else came, or the pull has ended. */
    @Nullable
    Message await() throws InterruptedException {
        Message arrived = read(Duration.ofNanos(Math.max(deadline - System.nanoTime(), 1_000_000)));
        if (arrived == null) {
            link.checkOpen();
            awaited = 0;
            troubled = true;
            return null;
        }
        return accept(arrived);
    }

    /** A message that has arrived already, or null. */
    @Nullable
    Message poll() throws InterruptedException {
        while (inbox.getPendingMessageCount() > 0) {
            Message arrived = read(Duration.ofMillis(1));
            if (arrived == null) {
                return null;
            }
            if (accept(arrived) != null) {
                return arrived;
            }
        }
        return null;
    }

    /** Null if nothing came in time, or the inbox has closed: by being drained, or with its connection. */
    private @Nullable Message read(Duration wait) throws InterruptedException {
        try {
            return inbox.nextMessage(wait);
        } catch (IllegalStateException inactive) {
            return null;
        }
    }

    private @Nullable Message accept(Message arrived) {
        if (arrived.isJetStream()) {
            awaited = Math.max(0, awaited - 1);
            return arrived;
        }
        if (arrived.isStatusMessage() && replySubject.equals(arrived.getSubject())) {
            awaited = 0;
            troubled = arrived.getStatus().getCode() != Status.REQUEST_TIMEOUT_CODE;
        }
        return null;
    }

    /** Throws if the consumer has been deleted. An outage is no reason to stop. */
    private void checkConsumerExists() throws InterruptedException {
        for (int denials = 1; denials <= DENIALS_BELIEVED; denials++) {
            Thread.sleep(Link.PAUSE.multipliedBy(denials));
            try {
                if (link.callInterruptibly("find " + consumer, consumer.find()).isPresent()) {
                    return;
                }
            } catch (BrokerException outage) {
                link.checkOpen();
                return;
            }
        }
        throw new BrokerException(consumer + " has been deleted on the server");
    }

    /** Stops the flow, and waits for what was on its way. That can then still be {@linkplain #poll polled}. */
    void stop() throws InterruptedException {
        var unusedDrained = inbox.drain(link.patience);
        // Asking after the consumer makes the server forget our pull. Otherwise nats-server 2.9.10 would spend the next
        // redelivery on it, and that message would wait out its ack wait.
        link.connection.request(consumer.infoSubject(), new byte[0], link.patience);
    }

    void close() {
        Link.quietly(inbox::unsubscribe);
    }
}
