package dev.chan.nats;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.contract.BrokerContract;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

class NatsBrokerTest extends BrokerContract {
    private static NatsServer server;

    @BeforeAll
    static void startServer(@TempDir Path folder) throws Exception {
        server = NatsServer.withJetStream(folder);
    }

    @AfterAll
    static void stopServer() {
        if (server != null) {
            server.close();
        }
    }

    /** The ack wait outlasts every test, so none passes on a message that the server took back by itself. */
    @Override
    protected Broker newBroker() {
        return NatsBroker.connect(
                server.url(),
                NatsOptions.defaults().withAckWait(Duration.ofHours(1)).withTimeout(Duration.ofMinutes(1)));
    }
}
