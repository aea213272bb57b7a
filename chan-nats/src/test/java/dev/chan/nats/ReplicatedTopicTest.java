package dev.chan.nats;

import static dev.chan.nats.ServerFixture.assertFails;
import static dev.chan.pubsub.contract.BrokerFixture.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TypeOf;
import dev.chan.task.WaitGroup;
import io.nats.client.Connection;
import io.nats.client.Nats;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamInfo;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Topics with three replicas. */
@Timeout(400)
class ReplicatedTopicTest {
    private static final NatsOptions REPLICATED = NatsOptions.defaults()
            .withReplicas(3)
            .withTimeout(Duration.ofSeconds(40))
            .withAckWait(Duration.ofSeconds(4));

    private static final String WARNING = "nats-server 2.15.1 does, 2.10.27 does not";

    @TempDir
    Path folder;

    private final Format format = Format.of("t");
    private Cluster cluster;
    private Connection bare;

    private void startCluster(String config) throws Exception {
        cluster = new Cluster(folder, config);
        bare = Nats.connect(
                NatsBroker.connectionOptions(cluster.nodes.getFirst().url(Cluster.USER + ":" + Cluster.PASSWORD))
                        .connectionTimeout(Duration.ofMinutes(1))
                        .build());
    }

    @AfterEach
    void stopCluster() throws InterruptedException {
        if (bare != null) {
            bare.close();
        }
        if (cluster != null) {
            cluster.close();
        }
    }

    private StreamInfo stream(Format topic) {
        return new Client(bare, REPLICATED.settings)
                .call("look", api -> api.stream(topic.stream()))
                .orElseThrow();
    }

    @Test
    void aNewTopicIsOfVersion2WhereThatIsSafeAndAnyOtherWarnsOnce() throws Exception {
        startCluster("""
                authorization { users: [{user: app, password: "se,cret"},
                  {user: old, password: p, permissions: {publish: {deny: ["$JS.API.STREAM.PURGE.*"]}}}] }""");
        boolean safe = ServerVersion.purgesSafely(bare);
        try (var log = new CapturedLog();
                Broker broker = NatsBroker.connect(bare, REPLICATED);
                Broker mayNotPurge = NatsBroker.connect(cluster.nodes.getFirst().url("old:p"), REPLICATED)) {
            broker.topic("t", Integer.class).deliveries("a").close();
            StreamConfiguration made = stream(format).getConfiguration();
            assertEquals(safe ? RetentionPolicy.Limits : RetentionPolicy.Interest, made.getRetentionPolicy());
            assertEquals(safe ? "chan format 2" : null, made.getDescription());
            assertEquals(safe ? 0 : 1, log.count(WARNING));

            mayNotPurge.topic("u", Integer.class).deliveries("a").close();
            mayNotPurge.topic("u", Integer.class).deliveries("b").close();
            assertEquals(
                    RetentionPolicy.Interest,
                    stream(Format.of("u")).getConfiguration().getRetentionPolicy());
            assertEquals(safe ? 1 : 2, log.count(WARNING));
        }
    }

    @Test
    void anIdThatFoundTheTopicFullCanBeSentAgainAndIsThenNoDuplicate() throws Exception {
        startCluster("");
        try (Broker broker = NatsBroker.connect(bare, REPLICATED.withMaxMessages(1))) {
            Topic<Envelope<Integer>> topic = broker.topic("t", new TypeOf<Envelope<Integer>>() {});
            var deliveries = topic.deliveries("a").chan();
            await(() -> stream(format).getStreamState().getMsgCount() == 0);
            topic.send(Envelope.of(1));
            Envelope<Integer> second = Envelope.of(2).withId("second");
            assertFails("the stream is full", () -> topic.send(second));

            for (Envelope<Integer> next : List.of(second, Envelope.of(3))) {
                deliveries.recv().ack();
                await(() -> stream(format).getStreamState().getMsgCount() == 0);
                topic.send(second);
                topic.send(next);
            }
            assertEquals(3, deliveries.recv().value().value());
        }
    }

    /**
     * With {@code converted}, the topic begins as an earlier release made it, and is changed as the manual says. A
     * replica of nats-server 2.15.1 would drop its messages within ten seconds of its start.
     */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @EnabledIfSystemProperty(named = "chan.long", matches = "true")
    void aRollingRestartLosesNothingOfASubscriptionThatIsBehind(boolean converted) throws Exception {
        startCluster("lame_duck_grace_period: 3s\nlame_duck_duration: 30s");
        assumeTrue(ServerVersion.purgesSafely(bare), "an older server loses messages at any orderly stop");
        if (converted) {
            bare.jetStreamManagement().addStream(format.streamConfig(REPLICATED.settings));
        }
        Set<Integer> missing = ConcurrentHashMap.newKeySet();
        try (Broker broker = NatsBroker.connect(cluster.urls(), REPLICATED)) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            topic.deliveries("late").close();
            topic.listen("a", value -> {});
            topic.listen("b", value -> {});
            var stop = new AtomicBoolean();
            try (var senders = new WaitGroup()) {
                var next = new AtomicInteger();
                for (int i = 0; i < 6; i++) {
                    senders.go(() -> sendUntil(stop, topic, next, missing));
                }
                await(() -> missing.size() > 500);
                if (converted) {
                    bare.jetStreamManagement().updateStream(format.trimmedStreamConfig(REPLICATED.settings));
                }
                for (NatsServer node : cluster.nodes) {
                    node.retire();
                    node.restart();
                    // Each sender pauses for 10 ms, so these take longer than the server's delay.
                    int enough = missing.size() + 6 * 1000;
                    await(() -> missing.size() > enough);
                }
                stop.set(true);
                senders.await();
            }

            long kept = stream(format).getStreamState().getMsgCount();
            await(() -> cluster.nodes.stream().allMatch(node -> node.messagesIn(format.stream()) >= kept));
            topic.listen("late", missing::remove);
            await(() -> topic.backlog("late").orElseThrow() == 0);
            assertEquals(0, missing.size());
            await(() -> stream(format).getStreamState().getMsgCount() == 0);
        }
    }

    private static void sendUntil(AtomicBoolean stop, Topic<Integer> topic, AtomicInteger next, Set<Integer> accepted)
            throws InterruptedException {
        while (!stop.get()) {
            int value = next.incrementAndGet();
            topic.send(value);
            accepted.add(value);
            Thread.sleep(10);
        }
    }
}
