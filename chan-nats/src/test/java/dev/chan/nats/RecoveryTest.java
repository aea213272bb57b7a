package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static dev.chan.pubsub.contract.BrokerFixture.await;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.Chan;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Topic;
import io.nats.client.Connection;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What a broker says while its server is away or refuses it, and that it comes back. */
@Timeout(120)
class RecoveryTest {
    @TempDir
    Path folder;

    private final Chan<Integer> seen = Chan.unbounded();

    @Test
    void aListenerWhoseServerIsGoneWarnsOnceAndSaysWhenItIsBack() throws Exception {
        try (var log = new CapturedLog();
                NatsServer server = NatsServer.withJetStream(folder);
                Broker patient = NatsBroker.connect(server.url(), PATIENT)) {
            patient.topic("t", Integer.class).deliveries("billing").close();
            Connection own = ServerFixture.connectBare(server);
            try (Broker hasty = ServerFixture.hasty(own, PATIENT.withTimeout(Duration.ofSeconds(2)))) {
                hasty.topic("t", Integer.class).listen("billing", seen::send);
                server.kill();
                await(() -> log.count("billing of topic t gets no messages") > 0);
                ServerFixture.assertFails(
                        "unreachable", () -> hasty.topic("t", Integer.class).send(0)); // Another timeout passes.
                assertEquals(0, log.countNotices("is back"));

                server.restart();
                patient.topic("t", Integer.class).send(1);
                assertEquals(1, seen.recv());
                assertEquals(
                        List.of(1L, 1L),
                        List.of(log.count("gets no messages"), log.countNotices("billing of topic t is back")));
            } finally {
                own.close();
            }
        }
    }

    @Test
    void aPassingRefusalOfTheCredentialsDoesNotCloseTheBroker() throws Exception {
        try (var log = new CapturedLog();
                NatsServer server =
                        NatsServer.configured(folder, "", "authorization { users: [{user: app, password: p}] }");
                Broker broker = NatsBroker.connect(server.url("app:p"), PATIENT)) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            topic.listen("a", seen::send);

            server.reconfigure("user: app", "user: other");
            await(() -> server.log()
                            .lines()
                            .filter(line -> line.contains("authentication error"))
                            .count()
                    >= 5);
            server.reconfigure("user: other", "user: app");

            topic.send(1);
            assertEquals(1, seen.recv());
            assertEquals(1, log.count("Authorization Violation"));
        }
    }
}
