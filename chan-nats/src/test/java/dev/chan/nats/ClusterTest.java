package dev.chan.nats;

import static dev.chan.nats.Cluster.PASSWORD;
import static dev.chan.nats.Cluster.USER;
import static dev.chan.nats.ServerFixture.PATIENT;
import static dev.chan.nats.ServerFixture.assertFails;
import static dev.chan.nats.ServerFixture.connectBare;
import static dev.chan.nats.ServerFixture.hasty;
import static dev.chan.pubsub.contract.BrokerFixture.await;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.nats.internal.client.Client;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Topic;
import io.nats.client.Connection;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(180)
class ClusterTest {
    private static final NatsOptions REPLICATED = NatsOptions.defaults()
            .withReplicas(3)
            .withTimeout(Duration.ofSeconds(40))
            .withAckWait(Duration.ofSeconds(2));

    @TempDir
    Path folder;

    @Test
    void credentialsInOneSeedUrlServeForTheOtherNodes() throws Exception {
        String config = "authorization { user: %s, password: \"%s\" }".formatted(USER, PASSWORD);
        try (var cluster = new Cluster(folder, config);
                Broker broker = NatsBroker.connect(cluster.nodes.getFirst().url(USER + ":" + PASSWORD), REPLICATED)) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            Deliveries<Integer> deliveries = topic.deliveries("a");
            cluster.nodes.getFirst().stop();
            topic.send(1);
            assertEquals(1, deliveries.chan().recv().value());
        }
    }

    /**
     * A topic's two streams and its consumer take one each. The refusal has several forms, silence among them, by what
     * the servers have heard from each other.
     */
    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aListenBeyondMaxHaAssetsNamesItAndLeavesNothing(int assets) throws Exception {
        try (var cluster = new Cluster(folder, "limits { max_ha_assets: " + assets + " }", "")) {
            NatsBroker.connect(cluster.urls(), PATIENT).close();
            Connection bare = connectBare(cluster.nodes.getFirst());
            try (Broker broker = hasty(bare, REPLICATED.withTimeout(Duration.ofSeconds(8)))) {
                assertFails(
                        "max_ha_assets", () -> broker.topic("t", Integer.class).deliveries("a"));
                var throughElections = new Client(bare, PATIENT.settings);
                await(() -> throughElections.call(
                        "list the streams",
                        api -> bare.jetStreamManagement().getStreamNames().isEmpty()));
            } finally {
                bare.close();
            }
        }
    }

    /** Left to jnats, the broker would stay for minutes, and the send would time out. */
    @Test
    @EnabledIfSystemProperty(named = "chan.long", matches = "true")
    void aSilentNodeIsLeft() throws Exception {
        try (var cluster = new Cluster(folder, "");
                Broker broker = NatsBroker.connect(cluster.nodes.getFirst().url(), REPLICATED)) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            Deliveries<Integer> deliveries = topic.deliveries("a");
            cluster.nodes.getFirst().freeze();
            topic.send(1);
            assertEquals(1, deliveries.chan().recv().value());
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "chan.long", matches = "true")
    void aLeaderWithoutAQuorumAcceptsNothing() throws Exception {
        try (var cluster = new Cluster(folder, "")) {
            try (Broker setup = NatsBroker.connect(cluster.urls(), REPLICATED)) {
                setup.topic("t", Integer.class).deliveries("a").close();
            }
            NatsServer leader = cluster.leaderOf("t");
            try (Broker broker = NatsBroker.connect(leader.url(), REPLICATED.withTimeout(Duration.ofSeconds(6)))) {
                Topic<Integer> topic = broker.topic("t", Integer.class);
                topic.send(1);
                cluster.nodes.stream().filter(node -> !node.equals(leader)).forEach(NatsServer::kill);
                assertFails("tried for 6000 ms", () -> topic.send(2));
            }
        }
    }
}
