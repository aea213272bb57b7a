package dev.chan.nats.internal.publish;

import dev.chan.nats.internal.admin.ByteBudget;
import dev.chan.nats.internal.admin.ConsumerStarter;
import dev.chan.nats.internal.admin.Trimmer;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerErrors;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.nats.internal.client.SharedRequest;
import dev.chan.pubsub.BrokerException;
import io.nats.client.JetStreamApiException;
import io.nats.client.api.StreamInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Stores messages in one topic's stream, a round at a time: it sees that there is a subscription, puts the whole round
 * on its way, collects the answers, and sees that there still is one. A single send is a round of one.
 */
public final class Sender {
    // Enough that the wait at a round's end is small beside it, for NatsBatchBenchmark, and well below what jnats and
    // the server will queue.
    private static final int ROUND_MESSAGES = 2048;
    private static final int ROUND_BYTES = 1 << 20;

    public final String action;
    private final Client client;
    private final String stream;
    private final String subject;
    private final ConsumerCheck consumers;
    private final ConsumerStarter starter;
    private final Trimmer trimmer;
    private final InFlightSends sends;
    private final SubstituteIds substitutes = new SubstituteIds(Format.DUPLICATE_WINDOW);
    private final SharedRequest<Optional<Boolean>> confirmations = new SharedRequest<>();

    // Held from asking for room until that room has been used, and guards the flag.
    private final ReentrantLock filling = new ReentrantLock(true);
    private boolean warnedOfEviction;

    public Sender(
            Client client,
            Format topic,
            ConsumerCheck consumers,
            ConsumerStarter starter,
            Trimmer trimmer,
            InFlightSends sends) {
        this.trimmer = trimmer;
        this.client = client;
        this.consumers = consumers;
        this.starter = starter;
        this.sends = sends;
        stream = topic.stream();
        subject = topic.subject();
        action = "send to topic " + topic.token();
    }

    /** Returns false if there is no subscription. */
    public boolean send(Publication publication, Deadline deadline) throws InterruptedException {
        sends.begin();
        try {
            boolean heard = sendRound(List.of(publication).iterator(), new ArrayList<>(1), deadline);
            RuntimeException failure = publication.failure();
            if (failure != null) {
                throw failure;
            }
            return heard;
        } finally {
            sends.end();
        }
    }

    /**
     * Moves a round from {@code waiting} to {@code round}. On return each has been stored or has failed. An exception
     * means that the server is out of reach or the topic unusable: those that are still open may have been stored.
     *
     * @return false if there is no subscription, so that what was stored has been dropped
     */
    boolean sendRound(Iterator<Publication> waiting, List<Publication> round, Deadline deadline)
            throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        if (!consumers.anyExists(deadline)) {
            return false;
        }
        client.checkOpen();
        boolean mayEvict = consumers.isLimitedInBytes() && ServerVersion.evictsWhenFull(client.connection);
        for (long bytes = 0; waiting.hasNext() && round.size() < ROUND_MESSAGES && bytes < ROUND_BYTES; ) {
            Publication next = waiting.next();
            round.add(next);
            bytes += next.body.length;
            if (next.isOpen()) {
                next.open(substitutes);
                if (!mayEvict) {
                    next.beginTry(client, subject, deadline);
                }
            }
        }
        boolean heard = store(round, mayEvict, deadline);
        if (heard && round.stream().anyMatch(Publication::foundStreamFull) && makeRoom(deadline)) {
            round.stream().filter(Publication::foundStreamFull).forEach(full -> full.open(substitutes));
            heard = store(round, mayEvict, deadline);
        }
        trimmer.trimSoon();
        if (heard && consumers.anyStillExists(deadline)) {
            return true;
        }
        // The server has dropped these and kept their ids, so it would take a retry for a duplicate.
        for (Publication dropped : round) {
            if (dropped.sendersId != null && dropped.failure() == null) {
                substitutes.add(dropped.sendersId);
            }
        }
        return false;
    }

    /** Returns whether another try may find room. */
    private boolean makeRoom(Deadline deadline) throws InterruptedException {
        boolean swept = starter.sweep(deadline);
        return trimmer.trim(deadline) || swept;
    }

    /** After a round has failed: whether what it had stored by then is known to have had a subscription. */
    boolean wasHeard() {
        return consumers.isUndoubted();
    }

    private boolean store(List<Publication> round, boolean mayEvict, Deadline deadline) throws InterruptedException {
        return mayEvict ? settleWhatFits(round, deadline) : settle(round, deadline);
    }

    /** As {@link #settle}, but first fails those for which the stream has no {@link ByteBudget}. */
    private boolean settleWhatFits(List<Publication> round, Deadline deadline) throws InterruptedException {
        if (!filling.tryLock(deadline.nanosLeft(), TimeUnit.NANOSECONDS)) {
            var waiting = new IOException("another sender is waiting for the server");
            throw client.timedOut(action, deadline, waiting, new ServerErrors(client.connection));
        }
        try {
            if (!warnedOfEviction) {
                warnedOfEviction = true;
                ServerVersion.warnOfEviction(client.connection, stream);
            }
            Optional<StreamInfo> found = client.call(action, deadline, api -> api.stream(stream));
            if (found.isEmpty()) {
                return false;
            }
            var budget = new ByteBudget(client.connection, found.get());
            for (Publication publication : round) {
                try {
                    if (publication.isOpen()) {
                        budget.take(subject, publication.headers(), publication.body);
                    }
                } catch (ByteBudget.Full full) {
                    publication.fail(Client.refused(action, full));
                }
            }
            return settle(round, deadline);
        } finally {
            filling.unlock();
        }
    }

    /** Returns false if it has seen that the stream has no consumer. */
    private boolean settle(List<Publication> round, Deadline deadline) throws InterruptedException {
        return client.call(action, deadline, api -> {
            List<Publication> open = round.stream().filter(Publication::isOpen).toList();
            for (Publication publication : open) {
                if (!publication.isUnderWay()) {
                    publication.beginTry(client, subject, deadline);
                }
            }
            boolean careful = ServerVersion.dropsWhileStopping(client.connection);
            boolean trusted = !careful;
            try {
                Exception passing = collect(open);
                boolean heard = !careful || confirm(open, deadline);
                trusted = true;
                if (heard && passing != null) {
                    rethrow(passing);
                }
                return heard;
            } finally {
                if (!trusted) {
                    open.forEach(Publication::forgetAnswer);
                }
            }
        });
    }

    /**
     * For a server that acknowledges and drops messages once it has begun to stop. If it still has consumers after it
     * has answered, it had not begun. If this throws, its answers count for nothing.
     */
    private boolean confirm(List<Publication> answered, Deadline deadline) throws IOException, InterruptedException {
        boolean heard = confirmations
                .get(
                        deadline,
                        () -> client.tryOnce(
                                deadline, api -> !api.consumerNames(stream).isEmpty()))
                .flatMap(answer -> answer)
                .orElseThrow(() -> new IOException("the server may be stopping"));
        long reconnects = client.reconnects();
        if (answered.stream().anyMatch(publication -> publication.reconnectsAtTry() != reconnects)) {
            throw new IOException("the server may have restarted");
        }
        return heard;
    }

    /** Returns a failure that is worth another try, or null if there was none. */
    private @Nullable Exception collect(List<Publication> round) throws InterruptedException {
        Exception passing = null;
        // The last first: once it has its answer so have the others, and this thread has been woken only once.
        for (Publication publication : round.reversed()) {
            try {
                publication.endTry(stream);
            } catch (IOException | JetStreamApiException | Denied failure) {
                if (Client.isPassing(failure)) {
                    passing = failure;
                } else {
                    publication.fail(Client.refused(action, failure));
                    if (publication.sendersId != null
                            && publication.foundStreamFull()
                            && ServerVersion.remembersRefusedIds(client.connection)) {
                        substitutes.add(publication.sendersId);
                    }
                }
            }
        }
        return passing;
    }

    private static void rethrow(Exception passing) throws IOException, JetStreamApiException {
        if (passing instanceof JetStreamApiException refusal) {
            throw refusal;
        }
        throw (IOException) passing;
    }

    /** Throws unless the message leaves room for a dead letter's headers. */
    public void checkSize(Publication publication) {
        // A bare value's id is part of what HEADER_ROOM allows for.
        int headerBytes =
                publication.sendersId == null ? 0 : publication.headers().serializedLength();
        int headerLimit = Format.MAX_HEADER_BYTES - Format.HEADER_ROOM;
        if (headerBytes > headerLimit) {
            throw new BrokerException("cannot " + action + ": the headers are too large, " + headerBytes
                    + " bytes where the limit is " + headerLimit + "; put such data in the value");
        }
        long bytes = (long) publication.body.length + headerBytes;
        long maxPayload = client.connection.getMaxPayload();
        long limit = maxPayload - Math.min(Format.HEADER_ROOM, maxPayload / 2);
        // The limit is unknown, and given as -1, while there is no connection.
        if (maxPayload > 0 && bytes > limit) {
            throw new BrokerException("cannot " + action + ": the message is too large, " + bytes
                    + " bytes where the limit is " + limit + "; send less, or raise max_payload on the server");
        }
    }
}
