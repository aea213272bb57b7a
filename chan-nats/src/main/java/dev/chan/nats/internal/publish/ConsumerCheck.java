package dev.chan.nats.internal.publish;

import dev.chan.nats.internal.admin.LossySettings;
import dev.chan.nats.internal.admin.Trimmer;
import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerErrors;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import dev.chan.nats.internal.client.SharedRequest;
import io.nats.client.JetStreamApiException;
import io.nats.client.Subscription;
import io.nats.client.api.StreamInfo;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Knows whether a topic has any subscription. A stream without consumers acknowledges a message and drops it, so a
 * sender has to ask.
 *
 * <p>Asking for every send would cost round trips. So a yes is remembered until the server announces the deletion of a
 * consumer or the connection breaks, and for a second at most. A no is never remembered. Senders that have to
 * ask at the same time share one request.
 */
public final class ConsumerCheck {
    private record Yes(long doubts, Deadline trusted) {}

    private static final Duration TRUSTED = Duration.ofSeconds(1);
    private static final Duration SETTINGS_TRUSTED = Duration.ofMinutes(1);

    private final Client client;
    private final Format topic;
    private final String action;

    private final Trimmer trimmer;
    private final SharedRequest<Boolean> asks = new SharedRequest<>();

    // Used only while asking, which one thread does at a time.
    private boolean subscribed;

    // Has no thread of its own: the connection queues an announcement here before it passes on any later answer.
    // Stays null if the server will not let us hear them.
    private volatile @Nullable Subscription announcements;

    // Grows before an announcement leaves the queue, so that every sender sees the one or the other.
    private final AtomicLong deletions = new AtomicLong();

    private volatile @Nullable Yes last;
    private volatile Deadline settingsTrusted = Deadline.after(Duration.ZERO);
    private volatile boolean limitedInBytes;

    public ConsumerCheck(Client client, Format topic, Trimmer trimmer) {
        this.trimmer = trimmer;
        this.client = client;
        this.topic = topic;
        action = "send to topic " + topic.token();
    }

    /** Before a publish. */
    boolean anyExists(Deadline deadline) throws InterruptedException {
        return isFresh() || askTogether(deadline);
    }

    private boolean isFresh() {
        Yes yes = last;
        return yes != null && isCurrent(yes) && !yes.trusted().hasPassed();
    }

    /** After a publish: a deletion that came before it has by now been announced. */
    boolean anyStillExists(Deadline deadline) throws InterruptedException {
        return isUndoubted() || askTogether(deadline);
    }

    /** The answer may serve senders before and after their publish, so a remembered one must do for both. */
    private boolean askTogether(Deadline deadline) throws InterruptedException {
        var serverErrors = new ServerErrors(client.connection);
        return asks.get(deadline, () -> (isFresh() && isUndoubted()) || ask(deadline))
                .orElseThrow(() -> client.timedOut(
                        action, deadline, new IOException("another sender is waiting for the server"), serverErrors));
    }

    /** As {@link #anyStillExists}, but false where that would have to ask. */
    boolean isUndoubted() {
        Yes yes = last;
        return yes != null && announcements != null && isCurrent(yes);
    }

    /** Whether the stream had a max_bytes when {@link #anyExists} last checked its settings. */
    boolean isLimitedInBytes() {
        return limitedInBytes;
    }

    /** This broker has deleted a consumer itself. */
    public void noteDeletion() {
        deletions.incrementAndGet();
    }

    private boolean isCurrent(Yes yes) {
        Subscription heard = announcements;
        return (heard == null || heard.getPendingMessageCount() == 0) && yes.doubts() == doubts();
    }

    /** Grows whenever a consumer may have gone. */
    private long doubts() {
        return deletions.get() + client.reconnects();
    }

    private boolean ask(Deadline deadline) throws InterruptedException {
        return client.call(action, deadline, api -> {
            subscribe(deadline);
            Subscription heard = announcements;
            while (heard != null && heard.getPendingMessageCount() > 0) {
                noteDeletion();
                heard.nextMessage(Duration.ofMillis(1));
            }
            var yes = new Yes(doubts(), Deadline.after(TRUSTED));
            boolean exists = anyHasStarted(api);
            if (exists && settingsTrusted.hasPassed()) {
                last = null;
                checkSettings(api);
            }
            last = exists ? yes : null;
            return exists;
        });
    }

    private void subscribe(Deadline deadline) throws IOException, InterruptedException {
        if (subscribed) {
            return;
        }
        try {
            announcements = client.subscribe("$JS.EVENT.ADVISORY.CONSUMER.DELETED." + topic.stream() + ".*", deadline);
        } catch (Denied deaf) {
            Client.LOG.log(
                    Level.WARNING,
                    "each send to topic " + topic.token() + " has to ask for its subscriptions, which is slower: "
                            + deaf.getMessage());
        }
        subscribed = true;
    }

    private boolean anyHasStarted(Api api) throws IOException, JetStreamApiException, Denied, InterruptedException {
        for (String name : api.consumerNames(topic.stream())) {
            if (api.consumer(topic.stream(), name)
                    .filter(found -> !Format.isStarting(found))
                    .isPresent()) {
                return true;
            }
        }
        return false;
    }

    private void checkSettings(Api api) throws IOException, JetStreamApiException, InterruptedException {
        try {
            Optional<StreamInfo> stream = api.stream(topic.stream());
            stream.ifPresent(found -> LossySettings.checkTopic(action, topic, found.getConfiguration()));
            stream.ifPresent(found -> trimmer.learn(found.getConfiguration()));
            limitedInBytes = stream.filter(found -> found.getConfiguration().getMaxBytes() > 0)
                    .isPresent();
        } catch (Denied sendOnly) {
            // A user who may only send leaves the check to the listeners.
        }
        settingsTrusted = Deadline.after(SETTINGS_TRUSTED);
    }

    public void close() {
        Subscription heard = announcements;
        if (heard != null) {
            Client.quietly(heard::unsubscribe);
        }
    }
}
