package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.contract.BrokerFixture;
import io.nats.client.Connection;
import io.nats.client.Nats;
import io.nats.client.Options;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

/** One server for a class of tests, with a bare jnats connection to look at what the broker has stored. */
abstract class ServerFixture extends BrokerFixture {
    /** Patient enough for a busy machine. */
    static final NatsOptions PATIENT = NatsOptions.defaults().withTimeout(Duration.ofMinutes(1));

    static NatsServer server;
    static Connection bare;

    @BeforeAll
    static void startServer(@TempDir Path folder) throws Exception {
        server = NatsServer.withJetStream(folder);
        bare = connectBare(server);
    }

    @AfterAll
    static void stopServer() throws InterruptedException {
        if (bare != null) {
            bare.close();
        }
        if (server != null) {
            server.close();
        }
    }

    static Connection connectBare(NatsServer server) throws Exception {
        return connectBare(server.url());
    }

    /** The timeout is also that of jnats' requests to JetStream, and two seconds by default. */
    static Connection connectBare(String url) throws Exception {
        return Nats.connect(Options.builder()
                .server(url)
                .maxReconnects(-1)
                .reconnectWait(Duration.ofMillis(50))
                .connectionTimeout(Duration.ofMinutes(1))
                .build());
    }

    /** A broker whose short timeout is for the operation under test, and not for connecting. */
    static NatsBroker hasty(Connection connection, NatsOptions options) {
        return new NatsBroker(new Client(connection, options.settings), () -> {});
    }

    static void assumeVersion(int... least) {
        String version = bare.getServerInfo().getVersion();
        assumeFalse(ServerVersion.isBefore(version, least), "nats-server " + version + " lacks the feature");
    }

    static BrokerException assertFails(String expected, Executable operation) {
        BrokerException failure = assertThrows(BrokerException.class, operation);
        assertTrue(failure.getMessage().contains(expected), failure.getMessage());
        return failure;
    }

    @Override
    protected NatsBroker newBroker() {
        return NatsBroker.connect(server.url(), PATIENT);
    }
}
