package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.ServerErrors;
import dev.chan.pubsub.BrokerException;
import io.nats.client.Message;
import io.nats.client.PullRequestOptions;
import io.nats.client.Subscription;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.support.Status;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Fetches a consumer's messages, one pull request at a time, through restarts and changes of leader. Not thread-safe.
 *
 * <p>The consumers of jnats hide the messages that they have fetched ahead, so nothing could keep those from being
 * redelivered behind a slow listener, or give them back on closing. This one hands over every message that arrives.
 */
public final class Puller {
    /** A pull that has not ended a little after its expiry went down with a server. */
    private static final Duration GIVEN_UP_AFTER = PullLimits.EXPIRY.plusMillis(500);

    /** How often an idle listener looks whether a limit is what keeps it idle. */
    private static final Duration BETWEEN_LOOKS = Duration.ofSeconds(10);

    private static final Duration BETWEEN_LAST_LOOKS = Duration.ofMillis(5);
    private static final byte[] MALFORMED_PULL = {'{'};

    /** These ends of a pull pass by themselves, or are looked into. */
    private static final Pattern NO_NEWS = Pattern.compile("(?i)leadership change|server shutdown|consumer deleted");

    /** A cluster that is recovering can deny a consumer for a moment, so one denial is not believed. */
    private static final int DENIALS_BELIEVED = 3;

    final Consumer consumer;
    public final PullLimits limits;
    private final Client client;
    private final ServerErrors serverErrors;
    private final String inboxPrefix;
    private final Subscription inbox;

    // Each pull has a reply subject of its own, so that the late end of an old one is not taken for the current one's.
    private long pulls;
    private String replySubject = "";
    private int awaited;
    private Deadline givenUp = Deadline.after(Duration.ZERO);
    private boolean troubled;
    private boolean expired;
    private boolean unanswered;
    private boolean gotMessageAsStatus;

    // Whether it has warned that the consumer is out of reach, and has yet to say that it is back.
    private boolean away;
    private Deadline nextLook = Deadline.after(Duration.ZERO);

    public Puller(Client client, Consumer consumer, Deadline deadline) throws InterruptedException {
        this.client = client;
        this.consumer = consumer;
        limits = new PullLimits(consumer, client.settings.prefetch());
        serverErrors = new ServerErrors(client.connection);
        String prefix = client.connection.createInbox() + ".";
        inboxPrefix = prefix;
        inbox = client.call("listen to " + consumer, deadline, api -> client.subscribe(prefix + "*", deadline));
        inbox.setPendingLimits(0, 0); // No limit: the size of a pull bounds the queue.
    }

    boolean isPulling() {
        return awaited > 0;
    }

    void pull(int batch) throws InterruptedException {
        checkPermissions();
        if (gotMessageAsStatus) {
            throw UnreadableHeaders.failure(consumer, "a message");
        }
        if (unanswered) {
            unanswered = false;
            UnreadableHeaders.check(client, consumer);
        }
        if (troubled) {
            checkConsumerExists();
        } else if (expired && nextLook.hasPassed()) {
            nextLook = Deadline.after(BETWEEN_LOOKS);
            client.tryOnce(client.newDeadline(), consumer.find())
                    .flatMap(found -> found)
                    .ifPresent(limits::learn);
        }
        troubled = false;
        expired = false;
        while (!client.isConnected()) {
            checkConsumerExists();
        }
        pulls++;
        replySubject = inboxPrefix + pulls;
        PullRequestOptions pull = limits.next(batch);
        awaited = pull.getBatchSize();
        givenUp = Deadline.after(GIVEN_UP_AFTER);
        Client.quietly(() -> client.connection.publish(consumer.pullSubject(), replySubject, pull.serialize()));
    }

    /** Pulls and acknowledgements have no answer in which the server could refuse them. */
    private void checkPermissions() {
        try {
            serverErrors.checkAllowed('"' + consumer.pullSubject() + '"');
            serverErrors.checkAllowed(consumer.partOfAckSubject());
            serverErrors.checkAllowed(inboxPrefix);
        } catch (ServerErrors.Denied denied) {
            throw Client.refused("listen to " + consumer, denied);
        }
    }

    /** Waits for the next message of the pull. Null if something else came, or the pull has ended. */
    @Nullable
    Message await() throws InterruptedException {
        Message arrived = readUntilGivenUp();
        if (arrived == null) {
            client.checkOpen();
            awaited = 0;
            troubled = true;
            unanswered = true;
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

    private @Nullable Message readUntilGivenUp() throws InterruptedException {
        return read(Duration.ofNanos(Math.max(givenUp.nanosLeft(), 1_000_000)));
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
            limits.noteSize(arrived.getData().length);
            noteBack();
            return arrived;
        }
        // jnats takes any message whose headers begin with a status for the server's word, and drops its reply subject.
        gotMessageAsStatus |=
                arrived.isStatusMessage() && consumer.topic().subject().equals(arrived.getSubject());
        if (arrived.isStatusMessage() && replySubject.equals(arrived.getSubject())) {
            awaited = 0;
            ended(arrived.getStatus());
        }
        return null;
    }

    private void ended(Status status) {
        String reason = Client.printable(String.valueOf(status.getMessage()));
        if (status.getCode() == Status.REQUEST_TIMEOUT_CODE) {
            expired = true;
            noteBack();
        } else if (reason.startsWith("Message Size Exceeds MaxBytes")) {
            limits.noteTooLarge();
        } else if (!reason.startsWith("Batch Completed")) {
            troubled = true;
            if (reason.startsWith("Exceeded MaxWaiting")) {
                limits.warn("has to wait, because more listeners are pulling than its max_waiting allows");
            } else if (!status.isNoResponders() && !NO_NEWS.matcher(reason).find()) {
                limits.warn("has to wait, because the server refuses its pulls: " + reason);
            }
        }
    }

    /** Throws if the consumer has been deleted. An outage is no reason to stop. */
    private void checkConsumerExists() throws InterruptedException {
        for (int denials = 1; denials <= DENIALS_BELIEVED; denials++) {
            Thread.sleep(Client.PAUSE.multipliedBy(denials));
            try {
                Optional<ConsumerInfo> found = client.call("find " + consumer, client.newDeadline(), consumer.find());
                if (found.isPresent()) {
                    limits.learn(found.get());
                    noteBack();
                    return;
                }
            } catch (BrokerException outage) {
                client.checkOpen();
                if (!away) {
                    away = true;
                    Client.LOG.log(
                            Level.WARNING, consumer + " gets no messages, and keeps trying: " + outage.getMessage());
                }
                return;
            }
        }
        throw new BrokerException(consumer + " has been deleted on the server");
    }

    private void noteBack() {
        if (away) {
            away = false;
            Client.LOG.log(Level.INFO, consumer + " is back");
        }
    }

    /**
     * Returns what the server still has for the pull, which takes until the pull expires at most. A pull cannot be
     * cancelled, and a message that finds the inbox gone comes back out of order, or only when its ack wait ends.
     */
    List<Message> finishPull() throws InterruptedException {
        List<Message> rest = isPulling() ? catchUp() : new ArrayList<>();
        while (isPulling() && !givenUp.hasPassed() && client.isConnected()) {
            boolean moreToCome = client.tryOnce(givenUp, consumer.find())
                    .flatMap(found -> found)
                    .filter(PullLimits::isAboutToDeliver)
                    .isPresent();
            if (!rest.addAll(catchUp())) {
                if (!moreToCome) {
                    break;
                }
                Thread.sleep(BETWEEN_LAST_LOOKS);
            }
        }
        return rest;
    }

    /** The refusal of a pull queues up in the server behind the consumer's messages. A pong would overtake them. */
    private List<Message> catchUp() throws InterruptedException {
        String marker = inboxPrefix + ++pulls;
        client.connection.publish(consumer.pullSubject(), marker, MALFORMED_PULL);
        List<Message> messages = new ArrayList<>();
        while (isPulling()) {
            Message arrived = readUntilGivenUp();
            if (arrived == null || (arrived.isStatusMessage() && marker.equals(arrived.getSubject()))) {
                break;
            }
            if (accept(arrived) != null) {
                messages.add(arrived);
            }
        }
        return messages;
    }

    /** Stops the flow, and waits for what was on its way. That can then still be {@linkplain #poll polled}. */
    void stop() throws InterruptedException {
        Drains.tryDrain(client, inbox);
    }

    /** Comes before giving messages back. Any that are still on their way return when their ack wait ends. */
    void withdraw() throws InterruptedException {
        close();
        // Asking after the consumer makes the server forget our pull. Otherwise nats-server 2.9.10 would spend the next
        // redelivery on it, and that message would wait out its ack wait.
        client.connection.request(consumer.infoSubject(), new byte[0], client.requestTimeout);
    }

    public void close() {
        Client.quietly(inbox::unsubscribe);
    }
}
