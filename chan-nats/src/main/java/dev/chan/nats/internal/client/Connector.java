package dev.chan.nats.internal.client;

import dev.chan.nats.internal.client.ServerUrls.Credentials;
import dev.chan.nats.internal.client.ServerUrls.Server;
import dev.chan.pubsub.BrokerException;
import io.nats.client.AuthenticationException;
import io.nats.client.Connection;
import io.nats.client.ConnectionListener;
import io.nats.client.ErrorListener;
import io.nats.client.Nats;
import io.nats.client.Options;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Opens a connection that reconnects without limit, and logs each outage once rather than each attempt. */
public final class Connector implements ErrorListener {
    // A silent server is left within ten seconds: one interval may pass without a ping, and one after the last.
    private static final Duration PING_INTERVAL = Duration.ofSeconds(2);
    private static final int PINGS_MISSED = 3;

    /** A silent server may be the first that is tried next. */
    private static final Duration LONGEST_HANDSHAKE = Duration.ofSeconds(4);

    private final String shownUrls;
    private volatile String lastProblem = "no answer";
    private volatile String serverSaid = "";
    private volatile boolean connected;

    private Connector(String shownUrls) {
        this.shownUrls = shownUrls;
    }

    public static Connection connect(String urls, Duration timeout) {
        var connector = new Connector(shown(urls));
        // No exception of jnats becomes a cause here, because they repeat the URL with its password.
        try {
            return Nats.connect(options(urls, timeout)
                    .errorListener(connector)
                    .connectionListener((connection, event) -> connector.changed(event))
                    .build());
        } catch (AuthenticationException refused) {
            throw new BrokerException(
                    "cannot connect to NATS at " + connector.shownUrls + ": it refused the credentials");
        } catch (IOException unreachable) {
            throw new BrokerException("cannot connect to NATS at " + connector.shownUrls + " " + connector.advice());
        } catch (InterruptedException interrupt) {
            throw Client.cancelled(interrupt);
        }
    }

    /** The URLs without credentials or control characters. */
    public static String shown(String urls) {
        return Client.printable(ServerUrls.parse(urls).stream()
                .map(server -> server.scheme() + server.address())
                .collect(Collectors.joining(",")));
    }

    public static Options.Builder options(String urls, Duration timeout) {
        List<Server> servers = ServerUrls.parse(urls);
        // For a blank URL jnats would quietly pick a server of its own.
        if (servers.stream().anyMatch(server -> server.address().isEmpty())) {
            throw badUrl(urls);
        }
        try {
            Options.Builder options = Options.builder()
                    .servers(servers.stream().map(Server::url).toArray(String[]::new))
                    .connectionTimeout(timeout.compareTo(LONGEST_HANDSHAKE) < 0 ? timeout : LONGEST_HANDSHAKE)
                    .pingInterval(PING_INTERVAL)
                    .maxPingsOut(PINGS_MISSED)
                    .dontForceFlushOnRequest() // So that a batch shares its writes, for NatsBatchBenchmark.
                    .maxReconnects(-1)
                    .reconnectWait(Duration.ofMillis(250))
                    // By default jnats puts an address in place of the host's name, which a certificate is checked
                    // against.
                    .hostnameResolveMode(Options.HostnameResolveMode.HappyEyeballs)
                    .dataPortType(CheckedDataPort.class.getName());
            servers.stream()
                    .flatMap(server -> Stream.ofNullable(server.credentials()))
                    .findFirst()
                    .ifPresent(credentials -> useEverywhere(credentials, options));
            return options;
        } catch (IllegalArgumentException malformed) {
            throw badUrl(urls);
        }
    }

    /** For the servers that have none in their URL, as those that the cluster announces. */
    private static void useEverywhere(Credentials credentials, Options.Builder options) {
        String user = credentials.user();
        if (user == null) {
            options.token(credentials.secret().toCharArray());
        } else {
            options.userInfo(user.toCharArray(), credentials.secret().toCharArray());
        }
    }

    private static IllegalArgumentException badUrl(String urls) {
        return new IllegalArgumentException(
                "expected NATS URLs such as nats://localhost:4222, separated by commas, got \"" + shown(urls) + "\"");
    }

    /** A server that is full hangs up, and jnats often misses its reason. */
    private String advice() {
        return "(" + (serverSaid.isEmpty() ? lastProblem : serverSaid)
                + "); check the URL, and that nats-server is running and within max_connections";
    }

    private void changed(ConnectionListener.Events event) {
        switch (event) {
            case CONNECTED -> connected = true;
            case RECONNECTED -> {
                connected = true;
                Client.LOG.log(Level.INFO, "reconnected to NATS at " + shownUrls);
            }
            case DISCONNECTED -> {
                if (connected) {
                    connected = false;
                    Client.LOG.log(Level.WARNING, "lost the connection to NATS at " + shownUrls + "; reconnecting");
                }
            }
            default -> {}
        }
    }

    @Override
    public void errorOccurred(Connection connection, String error) {
        String said = Client.printable(error.split(InboundFilter.BEFORE_TIME, 2)[0]);
        // While it is refused, each attempt to reconnect hears the same.
        if (connected || !said.equals(serverSaid)) {
            Client.LOG.log(Level.WARNING, "NATS at " + shownUrls + " says: " + said);
        }
        serverSaid = said;
    }

    @Override
    public void exceptionOccurred(Connection connection, Exception exception) {
        lastProblem = Client.printable(exception.toString().replaceAll("://\\S*@", "://"));
        Client.LOG.log(Level.DEBUG, "trouble with NATS at " + shownUrls, exception);
    }
}
