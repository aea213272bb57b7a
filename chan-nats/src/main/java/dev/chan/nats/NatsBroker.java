package dev.chan.nats;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.TopicStore;
import io.nats.client.Connection;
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
    private final Link link;
    private final Feeds feeds;
    private final Map<Format, ConsumerCheck> checks = new ConcurrentHashMap<>();

    private NatsBroker(Link link, Runnable disconnect) {
        this.link = link;
        feeds = new Feeds(disconnect);
    }

    /** {@link #connect(String, NatsOptions)} with the default settings. */
    public static NatsBroker connect(String url) {
        return connect(url, NatsOptions.defaults());
    }

    /**
     * Connects to a server, and from then on reconnects without limit. The connection keeps the JVM alive until the
     * broker is closed.
     *
     * @param url such as {@code nats://localhost:4222}; for a cluster, several with commas between
     * @throws BrokerException if no server can be reached, or JetStream is switched off
     */
    public static NatsBroker connect(String url, NatsOptions options) {
        Connection connection = Connector.connect(Objects.requireNonNull(url, "url"), options.patience());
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
     * Uses the caller's own connection, with its TLS and credentials. Closing the broker leaves it open. Build it with
     * {@code maxReconnects(-1)}: by default jnats gives up after 60 attempts, and that ends every listener.
     *
     * @throws BrokerException if the server cannot be reached, or JetStream is switched off
     */
    public static NatsBroker connect(Connection connection, NatsOptions options) {
        return open(Objects.requireNonNull(connection, "connection"), options, () -> {});
    }

    private static NatsBroker open(Connection connection, NatsOptions options, Runnable disconnect) {
        var link = new Link(connection, options);
        link.checkJetStream();
        return new NatsBroker(link, disconnect);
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
        link.checkOpen();
        Format format = Format.of(name);
        ConsumerCheck check = checks.computeIfAbsent(format, unused -> new ConsumerCheck(link, format));
        return new NatsStore<>(link, format, type, check, feeds);
    }

    @Override
    public void close() {
        // The listeners go first, so that none fails because the broker was closed under it.
        feeds.closeReaders();
        link.close();
        checks.values().forEach(ConsumerCheck::close);
        checks.clear();
        feeds.finish();
    }
}
