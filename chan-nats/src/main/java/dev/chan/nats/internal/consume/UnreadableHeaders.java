package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.CheckedDataPort;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import dev.chan.nats.internal.client.StoredMessage;
import dev.chan.pubsub.BrokerException;
import io.nats.client.Connection;
import io.nats.client.ErrorListener;
import io.nats.client.JetStreamApiException;
import io.nats.client.Nats;
import io.nats.client.Options;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.support.IncomingHeadersProcessor;
import java.io.IOException;

/**
 * Finds out whether a message's headers are why a user's own connection has fallen silent. Without {@link
 * CheckedDataPort} they end jnats' reader, and do so again at each redelivery.
 */
final class UnreadableHeaders {
    /** The others get acknowledged, so a message that never does is soon among the first of those that are out. */
    private static final int MOST_READ = 256;

    private UnreadableHeaders() {}

    /** Throws if the consumer has such a message out, and first gives the connection a new reader. */
    static void check(Client client, Consumer consumer) throws InterruptedException {
        if (CheckedDataPort.isUsedBy(client.connection) || !client.isConnected()) {
            return;
        }
        long sequence = findFromAside(client, consumer);
        if (sequence == 0) {
            return;
        }
        BrokerException failure = failure(consumer, "message " + sequence);
        try {
            if (client.tryOnce(client.newDeadline(), Api::account).isEmpty()) {
                client.connection.forceReconnect();
            }
        } catch (IOException unreachable) {
            failure.addSuppressed(unreachable);
        }
        throw failure;
    }

    static BrokerException failure(Consumer consumer, String message) {
        return new BrokerException("cannot listen to " + consumer + ": jnats cannot read the headers of " + message
                + ", which another program has published; build the connection from NatsBroker.connectionOptions");
    }

    /** Over a second connection, since the first may hear nothing. 0 if there is none, or the server is away. */
    private static long findFromAside(Client client, Consumer consumer) throws InterruptedException {
        Options unobserved = new Options.Builder(client.connection.getOptions())
                .noReconnect()
                .serverPool(null)
                .statisticsCollector(null)
                .connectionListener((connection, event) -> {})
                .errorListener(new ErrorListener() {})
                .build();
        try {
            Connection aside = Nats.connect(unobserved);
            try {
                return new Client(aside, client.settings)
                        .tryOnce(client.newDeadline(), api -> find(api, consumer))
                        .orElse(0L);
            } finally {
                aside.close();
            }
        } catch (IOException unreachable) {
            return 0;
        }
    }

    private static long find(Api api, Consumer consumer)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        ConsumerInfo info = consumer.find().make(api).orElse(null);
        if (info == null || info.getNumAckPending() == 0) {
            return 0;
        }
        long next = info.getAckFloor().getStreamSequence() + 1;
        for (int read = 0; read < MOST_READ; read++) {
            StoredMessage message = api.firstMessageFrom(
                            consumer.topic().stream(), next, consumer.topic().subject())
                    .orElse(null);
            if (message == null || message.sequence() > info.getDelivered().getStreamSequence()) {
                break;
            }
            if (!isReadable(message.rawHeaders())) {
                return message.sequence();
            }
            next = message.sequence() + 1;
        }
        return 0;
    }

    private static boolean isReadable(byte[] headers) {
        try {
            return headers.length == 0 || new IncomingHeadersProcessor(headers).getStatus() == null;
        } catch (IllegalArgumentException | IndexOutOfBoundsException refused) {
            return false;
        }
    }
}
