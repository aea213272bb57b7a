package dev.chan.nats;

import dev.chan.pubsub.BrokerException;
import io.nats.client.Connection;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.JetStreamOptions;
import io.nats.client.Message;
import io.nats.client.api.PublishAck;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.lang.System.Logger;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;

/** Requests to JetStream. Each is tried again through an outage until the timeout, and fails with a clear message. */
final class Link {
    /** A request that does no harm when it is made twice. */
    interface Request<R> {
        R make(JetStreamManagement api) throws IOException, JetStreamApiException, InterruptedException;
    }

    static final Logger LOG = System.getLogger("dev.chan.nats");

    /** The wait before asking again, when the server or its leader is away. */
    static final Duration PAUSE = Duration.ofMillis(50);

    // JetStream's error codes.
    private static final Set<Integer> NO_LEADER_YET = Set.of(10008, 10009, 10118, 10119);
    private static final Set<Integer> NOT_FOUND = Set.of(10014, 10037, 10043, 10059);
    private static final Set<Integer> NOT_ENABLED = Set.of(10039, 10076);
    private static final int STORE_FAILED = 10077;

    private static final String SWITCHED_OFF =
            "JetStream is switched off; start nats-server with -js, or enable it for this account";

    final Connection connection;
    final NatsOptions options;

    /** How long one try waits for its answer. */
    final Duration patience;

    private final JetStreamManagement api;
    private volatile boolean closed;

    Link(Connection connection, NatsOptions options) {
        this.connection = connection;
        this.options = options;
        patience = options.patience();
        try {
            api = connection.jetStreamManagement(
                    JetStreamOptions.builder().requestTimeout(patience).build());
        } catch (IOException closing) {
            throw new BrokerException("the NATS connection is closed", closing);
        }
    }

    /** Throws unless JetStream answers. */
    void checkJetStream() {
        call("use NATS", api -> {
            try {
                return api.getAccountStatistics();
            } catch (IOException silence) {
                if (isConnected() && !connection.getServerInfo().isJetStreamAvailable()) {
                    throw new BrokerException(SWITCHED_OFF, silence);
                }
                throw silence;
            }
        });
    }

    /** Stores a message. The headers carry its id, so a second try stores no second copy. */
    void publish(String action, String subject, Headers headers, byte[] body) throws InterruptedException {
        callInterruptibly(action, unused -> {
            Message answer = connection.request(subject, headers, body, patience);
            if (answer == null || answer.isStatusMessage()) {
                throw new IOException("no stream answered on " + subject);
            }
            return new PublishAck(answer);
        });
    }

    /** The request, with an empty result if its stream, consumer or message does not exist. */
    static <R> Request<Optional<R>> ifFound(Request<R> request) {
        return api -> {
            try {
                return Optional.of(request.make(api));
            } catch (JetStreamApiException refusal) {
                if (NOT_FOUND.contains(refusal.getApiErrorCode())) {
                    return Optional.empty();
                }
                throw refusal;
            }
        };
    }

    /** For methods that cannot throw {@link InterruptedException}. */
    <R> R call(String action, Request<R> request) {
        try {
            return callInterruptibly(action, request);
        } catch (InterruptedException interrupt) {
            throw cancelled(interrupt);
        }
    }

    /** {@code action} completes the words "cannot ...". */
    <R> R callInterruptibly(String action, Request<R> request) throws InterruptedException {
        long deadline = System.nanoTime() + options.timeout.toNanos();
        Exception problem = null;
        do {
            checkOpen();
            // While disconnected, jnats would queue the request and send it long after we have given up.
            if (isConnected()) {
                try {
                    return request.make(api);
                } catch (JetStreamApiException refusal) {
                    if (!NO_LEADER_YET.contains(refusal.getApiErrorCode())) {
                        throw new BrokerException("cannot " + action + ": " + explain(refusal), refusal);
                    }
                    problem = refusal;
                } catch (IOException | IllegalStateException silence) {
                    problem = silence;
                }
            }
            // Where jnats has turned an interrupt into another exception, it has left the flag set for this to see.
            Thread.sleep(PAUSE);
        } while (deadline - System.nanoTime() > 0);
        String state = isConnected() ? "JetStream did not answer" : "the NATS server is unreachable";
        throw new BrokerException(
                "cannot " + action + ": " + state + " (tried for " + options.timeout.toMillis() + " ms)", problem);
    }

    private static String explain(JetStreamApiException refusal) {
        String description = refusal.getErrorDescription();
        if (NOT_ENABLED.contains(refusal.getApiErrorCode())) {
            return SWITCHED_OFF;
        }
        if (refusal.getApiErrorCode() == STORE_FAILED && description.contains("maximum")) {
            return "the stream is full (" + description + "); let its listeners catch up, or delete a subscription"
                    + " that nobody reads";
        }
        return description;
    }

    /**
     * Sends what can be lost without losing a message, such as an acknowledgement: at worst the server delivers again.
     * jnats refuses it when the connection is closed or its reconnect buffer is full.
     */
    static void quietly(Runnable write) {
        try {
            write.run();
        } catch (IllegalStateException refused) {
            LOG.log(Logger.Level.DEBUG, "could not write to NATS", refused);
        }
    }

    boolean isConnected() {
        return connection.getStatus() == Connection.Status.CONNECTED;
    }

    void checkOpen() {
        if (closed) {
            throw closedError();
        }
        if (connection.getStatus() == Connection.Status.CLOSED) {
            throw new BrokerException("the NATS connection is closed");
        }
    }

    /** Refuses further requests. The connection stays as it is. */
    void close() {
        closed = true;
    }

    static BrokerException closedError() {
        return new BrokerException("the broker is closed");
    }

    /** Sets the interrupt flag again, and returns the exception to throw. */
    static CancellationException cancelled(InterruptedException interrupt) {
        Thread.currentThread().interrupt();
        var cancelled = new CancellationException("interrupted while waiting for NATS");
        cancelled.initCause(interrupt);
        return cancelled;
    }
}
