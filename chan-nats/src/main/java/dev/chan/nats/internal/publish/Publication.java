package dev.chan.nats.internal.publish;

import dev.chan.nats.internal.admin.ByteBudget;
import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.ApiErrors;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.HeaderText;
import dev.chan.nats.internal.client.Metadata;
import dev.chan.nats.internal.client.PendingRequest;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import io.nats.client.JetStreamApiException;
import io.nats.client.NUID;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One message on its way into a topic's stream. It has the same id in every try, so the server stores it once. */
public final class Publication {
    final byte[] body;
    private final Metadata metadata;
    private final @Nullable String onlyFor;

    /** The sender's own id in its wire form, or null if this broker chooses the one by which the server knows it. */
    final @Nullable String sendersId;

    private String serversId;
    private @Nullable PendingRequest underWay;
    private long reconnectsAtTry;

    // At most one of these is ever set. Until then it is open.
    private long sequence;
    private @Nullable RuntimeException failure;

    private Publication(
            byte[] body, Metadata metadata, @Nullable String sendersId, String serversId, @Nullable String onlyFor) {
        this.body = body;
        this.metadata = metadata;
        this.sendersId = sendersId;
        this.serversId = serversId;
        this.onlyFor = onlyFor;
    }

    /** {@code metadata} is null for a bare value. */
    public static Publication of(byte[] body, @Nullable Metadata metadata) {
        if (metadata == null) {
            String id = NUID.nextGlobal();
            return new Publication(body, new Metadata(id, Map.of()), null, id, null);
        }
        String id = HeaderText.encodeValue(metadata.id());
        return new Publication(body, metadata, id, id, null);
    }

    /** A dead letter that goes again, to one consumer. The server must not take it for a duplicate of its first send. */
    public static Publication redelivery(byte[] body, Metadata metadata, String consumer) {
        return new Publication(body, metadata, null, NUID.nextGlobal(), consumer);
    }

    static Publication failed(RuntimeException failure) {
        Publication publication = of(new byte[0], null);
        publication.failure = failure;
        return publication;
    }

    Headers headers() {
        Headers headers = metadata.toWire(serversId);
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

    /** Before the first try, and before one that follows a refusal, whose id a cluster may remember. */
    void open(SubstituteIds substitutes) {
        if (sendersId != null) {
            serversId = substitutes.serversId(sendersId);
        } else if (failure != null) {
            serversId = NUID.nextGlobal();
        }
        failure = null;
    }
}
