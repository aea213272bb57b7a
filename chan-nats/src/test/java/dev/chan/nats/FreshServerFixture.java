package dev.chan.nats;

import io.nats.client.Connection;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A server and a bare connection for each test, which may harm them as it could not a {@link ServerFixture}'s. */
abstract class FreshServerFixture {
    NatsServer server;
    Connection bare;

    @BeforeEach
    void startServer(@TempDir Path folder) throws Exception {
        server = NatsServer.withJetStream(folder);
        bare = ServerFixture.connectBare(server);
    }

    @AfterEach
    void stopServer() throws InterruptedException {
        if (bare != null) {
            bare.close();
        }
        if (server != null) {
            server.close();
        }
    }
}
