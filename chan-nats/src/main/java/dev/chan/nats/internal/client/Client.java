package dev.chan.nats.internal.client;

import dev.chan.nats.internal.client.ServerErrors.Denied;
import dev.chan.pubsub.BrokerException;
import io.nats.client.Connection;
import io.nats.client.JetStreamApiException;
import io.nats.client.Subscription;
import java.io.IOException;
import java.lang.System.Logger;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Operations on JetStream. Each is tried again through an outage until its deadline, and fails with a clear message. */
public final class Client {
    /** Requests that do no harm when they are made twice. An {@link IOException} means "try again". */
    public interface Request<R> {
        R make(Api api) throws IOException, JetStreamApiException, Denied, InterruptedException;
    }

    public static final Logger LOG = System.getLogger("dev.chan.nats");

    /** The wait before asking again, when the server or its leader is away. */
    public static final Duration PAUSE = Duration.ofMillis(50);

    public final Connection connection;
    public final Settings settings;

    /** To compare with the server's times. Deadlines do not go by it. */
    public final InstantSource clock;

    /** How long one try waits for its answer. */
    public final Duration requestTimeout;

    // Held to subscribe, so that a complaint can be told from that of another subscription.
    private final ReentrantLock subscribing = new ReentrantLock();
    private volatile boolean closed;

    public Client(Connection connection, Settings settings) {
        this(connection, settings, InstantSource.system());
    }

    public Client(Connection connection, Settings settings, InstantSource clock) {
        this.clock = clock;
        this.connection = connection;
        this.settings = settings;
        requestTimeout = settings.requestTimeout();
    }

    /** Throws unless JetStream answers. */
    public void checkJetStream() {
        call("use NATS", api -> {
            try {
                return api.account();
            } catch (JetStreamApiException refusal) {
                if (ApiErrors.isSwitchedOff(refusal)) {
                    throw new BrokerException("cannot use NATS: " + ApiErrors.SWITCHED_OFF, refusal);
                }
                throw refusal;
            } catch (IOException silence) {
                ServerErrors.checkInbox(connection);
                if (isConnected() && !connection.getServerInfo().isJetStreamAvailable()) {
                    throw new BrokerException(ApiErrors.SWITCHED_OFF, silence);
                }
                throw silence;
            }
        });
    }

    public Deadline newDeadline() {
        return Deadline.after(settings.timeout());
    }

    /** For methods that cannot throw {@link InterruptedException}. */
    public <R> R call(String action, Request<R> request) {
        try {
            return call(action, newDeadline(), request);
        } catch (InterruptedException interrupt) {
            throw cancelled(interrupt);
        }
    }

    /** {@code action} completes the words "cannot ...". */
    public <R> R call(String action, Deadline deadline, Request<R> request) throws InterruptedException {
        var serverErrors = new ServerErrors(connection);
        Exception problem = null;
        do {
            checkOpen();
            if (isConnected()) {
                try {
                    return request.make(new Api(this, deadline));
                } catch (JetStreamApiException | Denied | IOException | IllegalStateException failure) {
                    if (!isPassing(failure)) {
                        throw refused(action, failure);
                    }
                    // What the server has said tells more than the silence of a last try that was cut short.
                    problem = problem != null && deadline.hasPassed() ? problem : failure;
                }
            }
            pause(deadline);
        } while (!deadline.hasPassed());
        throw timedOut(action, deadline, problem, serverErrors);
    }

    /** One try at what the broker can do without, even after it has been closed. Empty if it fails. */
    public <R> Optional<R> tryOnce(Deadline deadline, Request<R> request) throws InterruptedException {
        try {
            return isConnected() ? Optional.of(request.make(new Api(this, deadline))) : Optional.empty();
        } catch (JetStreamApiException | Denied | IOException | IllegalStateException failure) {
            LOG.log(Logger.Level.DEBUG, "an optional request to NATS failed", failure);
            return Optional.empty();
        }
    }

    /** Where jnats has turned an interrupt into another exception, it has left the flag set for this to see. */
    static void pause(Deadline deadline) throws InterruptedException {
        Thread.sleep(Duration.ofNanos(Math.clamp(deadline.nanosLeft(), 1, PAUSE.toNanos())));
    }

    public static boolean isPassing(Exception failure) {
        return failure instanceof JetStreamApiException refusal
                ? ApiErrors.isPassing(refusal)
                : !(failure instanceof Denied);
    }

    public static BrokerException refused(String action, Exception failure) {
        String reason =
                failure instanceof JetStreamApiException refusal ? ApiErrors.explain(refusal) : failure.getMessage();
        return new BrokerException("cannot " + action + ": " + reason, failure);
    }

    public BrokerException timedOut(
            String action, Deadline deadline, @Nullable Exception problem, ServerErrors serverErrors) {
        String state = isConnected() ? "JetStream did not answer" : "the NATS server is unreachable";
        String said =
                problem instanceof JetStreamApiException refusal ? ApiErrors.explain(refusal) : serverErrors.latest();
        return new BrokerException(
                "cannot " + action + ": " + state + " (tried for "
                        + deadline.length().toMillis() + " ms)"
                        + (said.isEmpty() ? "" : "; its last word was: " + said),
                problem);
    }

    /** Subscribes, and waits to see whether the server lets it. */
    public Subscription subscribe(String subject, Deadline deadline) throws IOException, Denied, InterruptedException {
        if (!subscribing.tryLock(deadline.nanosLeft(), TimeUnit.NANOSECONDS)) {
            throw new IOException("another subscription is waiting for the server");
        }
        try {
            var serverErrors = new ServerErrors(connection);
            Subscription subscription = connection.subscribe(subject);
            try {
                new Api(this, deadline).roundTrip();
                serverErrors.checkSubscribed(subject);
                return subscription;
            } catch (IOException | Denied | InterruptedException | RuntimeException failure) {
                quietly(subscription::unsubscribe);
                throw failure;
            }
        } finally {
            subscribing.unlock();
        }
    }

    /**
     * Sends what can be lost without losing a message, such as an acknowledgement: at worst the server delivers again.
     * jnats refuses it when the connection is closed or its reconnect buffer is full.
     */
    public static void quietly(Runnable write) {
        try {
            write.run();
        } catch (IllegalStateException refused) {
            LOG.log(Logger.Level.DEBUG, "could not write to NATS", refused);
        }
    }

    /** Text from outside, fit for one line of a log. */
    public static String printable(String text) {
        return text.replaceAll("[\\p{C}\\p{Zl}\\p{Zp}]", "?");
    }

    public boolean isConnected() {
        return connection.getStatus() == Connection.Status.CONNECTED;
    }

    public long reconnects() {
        return connection.getStatistics().getReconnects();
    }

    public void checkOpen() {
        if (closed) {
            throw closedError();
        }
        if (connection.getStatus() == Connection.Status.CLOSED) {
            String last = connection.getLastError();
            throw new BrokerException("the NATS connection is closed"
                    + (last == null ? "" : "; the server's last word was: " + printable(last)));
        }
    }

    /** Refuses further requests. The connection stays as it is. */
    public void close() {
        closed = true;
    }

    public static BrokerException closedError() {
        return new BrokerException("the broker is closed");
    }

    /** Sets the interrupt flag again, and returns the exception to throw. */
    public static CancellationException cancelled(InterruptedException interrupt) {
        Thread.currentThread().interrupt();
        var cancelled = new CancellationException("interrupted while waiting for NATS");
        cancelled.initCause(interrupt);
        return cancelled;
    }
}
