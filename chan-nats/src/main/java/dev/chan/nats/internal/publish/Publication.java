package dev.chan.nats.internal.publish;

import dev.chan.nats.internal.admin.ByteBudget;
import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.ApiErrors;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.PendingRequest;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import io.nats.client.JetStreamApiException;
import io.nats.client.NUID;
import io.nats.client.impl.Headers;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One message on its way into a topic's stream. It has the same id in every try, so the server stores it once. */
public final class Publication {
    final byte[] body;
    private final @Nullable String onlyFor;
    private String id = NUID.nextGlobal();
    private @Nullable PendingRequest underWay;
    private long reconnectsAtTry;

    // At most one of these is ever set. Until then it is open.
    private long sequence;
    private @Nullable RuntimeException failure;

    /** {@code onlyFor} is the name of the one consumer that is to have it, or null. */
    public Publication(byte[] body, @Nullable String onlyFor) {
        this.body = body;
        this.onlyFor = onlyFor;
    }

    static Publication failed(RuntimeException failure) {
        var publication = new Publication(new byte[0], null);
        publication.failure = failure;
        return publication;
    }

    Headers headers() {
        var headers = new Headers().put(Format.MESSAGE_ID, id);
        if (onlyFor != null) {
            headers.put(Format.ONLY_FOR, onlyFor);
        }
        return headers;
    }

    void beginTry(Client client, String subject, Deadline deadline) {
        reconnectsAtTry = client.reconnects();
        underWay = new PendingRequest(client, subject, headers(), body, deadline);
    }

    boolean isUnderWay() {
        return underWay != null;
    }

    /** Waits for the answer to the try that is under way. */
    void endTry(String stream) throws IOException, JetStreamApiException, Denied, InterruptedException {
        PendingRequest exchange = underWay;
        underWay = null;
        if (exchange != null) {
            sequence = Api.storedAt(stream, exchange.await());
        }
    }

    long reconnectsAtTry() {
        return reconnectsAtTry;
    }

    /** If it has been stored after all, the next try finds it by its id. */
    void forgetAnswer() {
        sequence = 0;
    }

    boolean isOpen() {
        return sequence == 0 && failure == null;
    }

    public long sequence() {
        return sequence;
    }

    @Nullable
    RuntimeException failure() {
        return failure;
    }

    /** Fails it, unless it has failed already. One that is stored can still turn out to have had no subscription. */
    void fail(RuntimeException cause) {
        if (failure == null) {
            failure = cause;
            sequence = 0;
        }
    }

    boolean foundStreamFull() {
        Throwable cause = failure == null ? null : failure.getCause();
        return cause instanceof ByteBudget.Full
                || (cause instanceof JetStreamApiException refusal && ApiErrors.isFull(refusal));
    }

    /** With a new id, since a cluster may remember that of a message which it has refused. */
    void reopen() {
        failure = null;
        id = NUID.nextGlobal();
    }
}
