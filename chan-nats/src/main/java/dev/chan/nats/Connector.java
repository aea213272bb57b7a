package dev.chan.nats;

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
import java.util.Arrays;
import java.util.stream.Collectors;

/** Opens a connection that reconnects without limit, and logs each outage once rather than each attempt. */
final class Connector implements ErrorListener {
    private final String shownUrls;
    private volatile String lastProblem = "no answer";
    private volatile boolean connected;

    private Connector(String shownUrls) {
        this.shownUrls = shownUrls;
    }

    static Connection connect(String urls, Duration timeout) {
        String[] servers = Arrays.stream(urls.split(",", -1)).map(String::strip).toArray(String[]::new);
        var connector = new Connector(shown(urls));
        // No exception of jnats becomes a cause here, because they repeat the URL with its password.
        try {
            return Nats.connect(connector.options(servers, timeout));
        } catch (AuthenticationException refused) {
            throw new BrokerException(
                    "cannot connect to NATS at " + connector.shownUrls + ": it refused the credentials");
        } catch (IOException unreachable) {
            throw new BrokerException("cannot connect to NATS at " + connector.shownUrls + " (" + connector.lastProblem
                    + "); check the URL and that nats-server is running");
        } catch (InterruptedException interrupt) {
            throw Link.cancelled(interrupt);
        }
    }

    /** The URLs without credentials or control characters. A comma with no scheme after it may be a password's. */
    static String shown(String urls) {
        return Arrays.stream(urls.split(",(?=\\s*\\w+://)"))
                .map(url -> url.strip().replaceFirst("(?s)^(\\w+://)?.*@", "$1"))
                .collect(Collectors.joining(","))
                .replaceAll("\\p{C}", "?");
    }

    private Options options(String[] servers, Duration timeout) {
        // For a blank URL jnats would quietly pick a server of its own.
        if (Arrays.stream(servers).anyMatch(String::isEmpty)) {
            throw badUrl();
        }
        try {
            return Options.builder()
                    .servers(servers)
                    .connectionTimeout(timeout)
                    .maxReconnects(-1)
                    .reconnectWait(Duration.ofMillis(250))
                    .errorListener(this)
                    .connectionListener((connection, event) -> changed(event))
                    .build();
        } catch (IllegalArgumentException malformed) {
            throw badUrl();
        }
    }

    private IllegalArgumentException badUrl() {
        return new IllegalArgumentException(
                "expected NATS URLs such as nats://localhost:4222, separated by commas, got \"" + shownUrls + "\"");
    }

    private void changed(ConnectionListener.Events event) {
        switch (event) {
            case CONNECTED -> connected = true;
            case RECONNECTED -> {
                connected = true;
                Link.LOG.log(Level.INFO, "reconnected to NATS at " + shownUrls);
            }
            case DISCONNECTED -> {
                if (connected) {
                    connected = false;
                    Link.LOG.log(Level.WARNING, "lost the connection to NATS at " + shownUrls + "; reconnecting");
                }
            }
            default -> {}
        }
    }

    @Override
    public void errorOccurred(Connection connection, String error) {
        lastProblem = error;
        Link.LOG.log(Level.WARNING, "NATS at " + shownUrls + " says: " + error);
    }

    @Override
    public void exceptionOccurred(Connection connection, Exception exception) {
        lastProblem = exception.toString();
        Link.LOG.log(Level.DEBUG, "trouble with NATS at " + shownUrls, exception);
    }
}
