package dev.chan.nats;

import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.Subscription;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Knows whether a topic has any subscription. A stream without consumers acknowledges a message and drops it, so a
 * sender has to ask.
 *
 * <p>Asking before every send would cost round trips. So a yes is remembered until the server announces the deletion of a
 * consumer, and for a second at most, in case an announcement was missed. A no is never remembered.
 */
final class ConsumerCheck {
    private record Yes(long deletions, long askedAt) {}

    private static final long TRUSTED_NANOS = Duration.ofSeconds(1).toNanos();

    private final Link link;
    private final Format topic;

    // Has no thread of its own: the connection queues an announcement here before it passes on any later answer.
    private final Subscription announcements;

    // Grows before an announcement leaves the queue, so that every sender sees the one or the other.
    private final AtomicLong deletions = new AtomicLong();

    private volatile @Nullable Yes last;

    ConsumerCheck(Link link, Format topic) {
        this.link = link;
        this.topic = topic;
        announcements = link.connection.subscribe("$JS.EVENT.ADVISORY.CONSUMER.DELETED." + topic.stream() + ".*");
    }

    /** Before a publish. */
    boolean anyExists() throws InterruptedException {
        Yes yes = last;
        return (yes != null && isCurrent(yes) && System.nanoTime() - yes.askedAt() < TRUSTED_NANOS) || ask();
    }

    /** After a publish: a deletion that came before it has by now been announced. */
    boolean anyStillExists() throws InterruptedException {
        Yes yes = last;
        return (yes != null && isCurrent(yes)) || ask();
    }

    /** This broker has deleted a consumer itself. */
    void noteDeletion() {
        deletions.incrementAndGet();
    }

    private boolean isCurrent(Yes yes) {
        return announcements.getPendingMessageCount() == 0 && yes.deletions() == deletions.get();
    }

    private boolean ask() throws InterruptedException {
        return link.callInterruptibly("send to topic " + topic.token(), api -> {
            while (announcements.getPendingMessageCount() > 0) {
                noteDeletion();
                announcements.nextMessage(Duration.ofMillis(1));
            }
            var yes = new Yes(deletions.get(), System.nanoTime());
            boolean exists = anyHasStarted(api);
            last = exists ? yes : null;
            return exists;
        });
    }

    private boolean anyHasStarted(JetStreamManagement api)
            throws IOException, JetStreamApiException, InterruptedException {
        List<String> names = Link.ifFound(same -> same.getConsumerNames(topic.stream()))
                .make(api)
                .orElse(List.of());
        for (String name : names) {
            var found = Link.ifFound(same -> same.getConsumerInfo(topic.stream(), name))
                    .make(api);
            if (found.isPresent() && !Format.isStarting(found.get())) {
                return true;
            }
        }
        return false;
    }

    void close() {
        Link.quietly(announcements::unsubscribe);
    }
}
