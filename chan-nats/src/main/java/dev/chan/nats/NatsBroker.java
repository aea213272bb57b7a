package dev.chan.nats;

import dev.chan.nats.internal.NatsStore;
import dev.chan.nats.internal.TopicClient;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Connector;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.nats.internal.codec.TypedCodec;
import dev.chan.nats.internal.consume.CrashGuard;
import dev.chan.nats.internal.consume.Feeds;
import dev.chan.nats.internal.publish.InFlightSends;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.TopicStore;
import dev.chan.pubsub.TypeOf;
import io.nats.client.Connection;
import io.nats.client.Options;
import java.lang.reflect.Type;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A broker on NATS JetStream. A topic is a file-backed stream and a subscription is a durable pull consumer, so both
 * outlive the program and the server's process.
 *
 * {@snippet :
 * try (Broker broker = NatsBroker.connect("nats://localhost:4222")) {
 *     Topic<Order> orders = broker.topic("orders", Order.class);
 *     orders.listen("billing", order -> charge(order));
 *     orders.send(order);
 * }
 * }
 *
 * <p>A method that waits for the server and cannot throw {@link InterruptedException} answers an interrupt with {@link
 * java.util.concurrent.CancellationException}, and keeps the flag.
 */
public final class NatsBroker implements Broker {
    /** As good as for ever, and it fits in nanoseconds. */
    private static final Duration LONGEST_GRACE = Duration.ofDays(36_500);

    private final Client client;
    private final Feeds feeds;
    private final InFlightSends sends = new InFlightSends();
    private final Map<Format, TopicClient> topics = new ConcurrentHashMap<>();

    NatsBroker(Client client, Runnable disconnect) {
        this.client = client;
        feeds = new Feeds(new CrashGuard(client), disconnect);
    }

    /** {@link #connect(String, NatsOptions)} with the default settings. */
    public static NatsBroker connect(String url) {
        return connect(url, NatsOptions.defaults());
    }

    /**
     * Connects to a server, and from then on reconnects without limit. The connection keeps the JVM alive until the
     * broker is closed.
     *
     * @param url such as {@code nats://localhost:4222}; for a cluster, several with commas between. The first
     *     credentials serve for every server that has none, including those that the cluster announces. With
     *     {@code tls://} the certificate must be trusted by the JVM, and name the host.
     * @throws BrokerException if no server can be reached, or JetStream is switched off
     */
    public static NatsBroker connect(String url, NatsOptions options) {
        Connection connection =
                Connector.connect(Objects.requireNonNull(url, "url"), options.settings.requestTimeout());
        try {
            return open(connection, options, () -> disconnect(connection));
        } catch (RuntimeException unusable) {
            disconnect(connection);
            throw unusable;
        }
    }

    /** {@link #connect(Connection, NatsOptions)} with the default settings. */
    public static NatsBroker connect(Connection connection) {
        return connect(connection, NatsOptions.defaults());
    }

    /**
     * Uses the caller's own connection, with its TLS and credentials. Closing the broker leaves it open. Build it from
     * {@link #connectionOptions}.
     *
     * @throws BrokerException if the server cannot be reached, or JetStream is switched off
     */
    public static NatsBroker connect(Connection connection, NatsOptions options) {
        return open(Objects.requireNonNull(connection, "connection"), options, () -> {});
    }

    /**
     * The settings with which {@link #connect(String)} connects, as a start for a connection of your own. With jnats'
     * defaults a connection accepts any trusted certificate, whatever host it names; gives up after 60 attempts, or two
     * refusals of its credentials; stays with a silent server for minutes; and falls silent at a header with an accent.
     *
     * {@snippet :
     * Connection connection = Nats.connect(NatsBroker.connectionOptions("tls://nats.example.com").sslContext(tls).build());
     * }
     *
     * @param url as for {@link #connect(String, NatsOptions)}
     */
    public static Options.Builder connectionOptions(String url) {
        return Connector.options(
                Objects.requireNonNull(url, "url"),
                NatsOptions.defaults().settings.requestTimeout());
    }

    private static NatsBroker open(Connection connection, NatsOptions options, Runnable disconnect) {
        var client = new Client(connection, options.settings);
        client.checkJetStream();
        ServerVersion.warnIfLossy(connection);
        return new NatsBroker(client, disconnect);
    }

    private static void disconnect(Connection connection) {
        // With the flag set, jnats would give up half way and leave its threads running.
        boolean interrupted = Thread.interrupted();
        try {
            connection.close();
        } catch (InterruptedException interrupt) {
            interrupted = true;
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public <T> TopicStore<T> store(String name, Class<T> type) {
        return store(name, type, type);
    }

    @Override
    public <T> TopicStore<T> store(String name, TypeOf<T> type) {
        return store(name, type.type(), type.rawType());
    }

    private <T> TopicStore<T> store(String name, Type type, Class<T> erased) {
        client.checkOpen();
        var values = new TypedCodec<>(client.settings.codec().forType(type), erased);
        TopicClient topic = topics.computeIfAbsent(Format.of(name), format -> TopicClient.open(client, format, sends));
        return new NatsStore<>(client, topic, values, feeds, sends);
    }

    /** {@inheritDoc} Once the listeners have ended, it waits for the sends that are under way. */
    @Override
    public boolean closeGracefully(Duration grace) {
        if (grace.isNegative()) {
            throw new IllegalArgumentException("the grace period must not be negative, got " + grace);
        }
        var deadline = Deadline.after(grace.compareTo(LONGEST_GRACE) < 0 ? grace : LONGEST_GRACE);
        try {
            boolean callsFinished = Subscription.closeAllGracefully(feeds.stopAdding(), grace);
            return sends.finish(deadline) && callsFinished;
        } finally {
            close();
        }
    }

    @Override
    public void close() {
        // The listeners go first, so that none fails because the broker was closed under it.
        Subscription.closeAllGracefully(feeds.stopAdding(), Duration.ZERO);
        feeds.crashes.close();
        client.close();
        topics.values().forEach(TopicClient::close);
        topics.clear();
        feeds.finish();
    }
}
