package dev.chan.nats;

import static dev.chan.pubsub.contract.BrokerFixture.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Topic;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import io.nats.client.Connection;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** No message that send accepted is lost when a process is killed. Sender, server and listeners are all separate. */
@Timeout(300)
class CrashTest {
    private static final int MESSAGES = 10_000;
    private static final int SENDERS = 16;
    private static final NatsOptions OPTIONS = NatsOptions.defaults().withAckWait(Duration.ofSeconds(1));

    private final Set<Integer> accepted = ConcurrentHashMap.newKeySet();

    @TempDir
    Path folder;

    @Test
    void aListenerIsKilledInMidMessage() throws Exception {
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), OPTIONS)) {
            Topic<Integer> topic = topicWith(broker, "work");
            try (var doomed = new ListenerProcess(server.url(), "work", 3000)) {
                sendAllWhile(topic, () -> {
                    doomed.awaitStall();
                    doomed.kill();
                });
                assertFalse(doomed.handled().contains(3000));
                accepted.removeAll(doomed.handled());
            }
            try (var heir = new ListenerProcess(server.url(), "work")) {
                assertAllArrive(heir.handled());
            }
        }
    }

    @Test
    void theServerIsKilledAndRestarted() throws Exception {
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), OPTIONS)) {
            loseNothingThrough(broker, server.url(), () -> {
                server.kill();
                server.restart();
            });
        }
    }

    /** The server picks the order in which it looks at consumers at random, so this takes many topics. */
    @Test
    void aSubscriptionThatWasNeverReadKeepsWhatOthersAcknowledged() throws Exception {
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), OPTIONS)) {
            List<Topic<Integer>> topics = new ArrayList<>();
            for (int i = 0; i < 8; i++) {
                Topic<Integer> topic = broker.topic("t" + i, Integer.class);
                topic.deliveries("idle").close();
                try (var live = topic.deliveries("live")) {
                    for (int number = 1; number <= 3; number++) {
                        topic.send(number);
                        live.chan().recv().ack();
                    }
                }
                topics.add(topic);
            }
            server.stop();
            server.restart();
            for (Topic<Integer> topic : topics) {
                topic.send(4);
                assertEquals(1, topic.deliveries("idle").chan().recv().value());
            }
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "chan.long", matches = "true")
    void theLeadingNodeOfThreeIsLost() throws Exception {
        List<NatsServer> nodes = new ArrayList<>();
        try {
            startCluster(nodes);
            String urls = nodes.stream().map(NatsServer::url).collect(Collectors.joining(","));
            NatsOptions replicated = OPTIONS.withReplicas(3).withTimeout(Duration.ofSeconds(30));
            try (Broker broker = NatsBroker.connect(urls, replicated)) {
                loseNothingThrough(
                        broker,
                        urls,
                        () -> nodes.get(streamLeader(nodes.getFirst())).kill());
            }
        } finally {
            nodes.forEach(NatsServer::close);
        }
    }

    /** One subscription is being read when the crash comes, and one has never been read. */
    private void loseNothingThrough(Broker broker, String url, Task crash) throws Exception {
        Topic<Integer> topic = topicWith(broker, "live", "idle");
        try (var live = new ListenerProcess(url, "live")) {
            topic.send(-2);
            await(() -> live.handled().contains(-2));
            sendAllWhile(topic, () -> {
                await(() -> accepted.size() >= MESSAGES / 3);
                crash.run();
            });
            Set<Integer> late = ConcurrentHashMap.newKeySet();
            topic.listen("idle", late::add);
            assertAllArrive(live.handled());
            assertAllArrive(late);
        }
    }

    private static Topic<Integer> topicWith(Broker broker, String... subscriptions) {
        Topic<Integer> topic = broker.topic(ListenerProcess.TOPIC, Integer.class);
        for (String subscription : subscriptions) {
            topic.deliveries(subscription).close();
        }
        return topic;
    }

    /** Sends every number once. The last third waits for the end of the crash, so that some always come after it. */
    private void sendAllWhile(Topic<Integer> topic, Task crash) throws InterruptedException {
        int twoThirds = MESSAGES * 2 / 3;
        try (var group = new WaitGroup()) {
            group.go(crash);
            group.go(() -> send(topic, 0, twoThirds));
            group.await();
        }
        send(topic, twoThirds, MESSAGES);
        assertTrue(accepted.size() >= MESSAGES - 10 * SENDERS, "accepted only " + accepted.size());
    }

    private void send(Topic<Integer> topic, int from, int to) throws InterruptedException {
        var next = new AtomicInteger(from);
        try (var senders = new WaitGroup()) {
            for (int i = 0; i < SENDERS; i++) {
                senders.go(() -> {
                    for (int number = next.getAndIncrement(); number < to; number = next.getAndIncrement()) {
                        try {
                            topic.send(number);
                            accepted.add(number);
                        } catch (BrokerException outage) {
                            // The outage outlasted the timeout. Nothing was promised for this number.
                        }
                    }
                });
            }
            senders.await();
        }
    }

    private void assertAllArrive(Set<Integer> handled) throws Exception {
        long deadline = System.nanoTime() + Duration.ofMinutes(2).toNanos();
        await(() -> handled.containsAll(accepted) || System.nanoTime() - deadline > 0);
        assertEquals(
                List.of(),
                accepted.stream()
                        .filter(number -> !handled.contains(number))
                        .limit(20)
                        .toList(),
                "the first that were lost");
    }

    private void startCluster(List<NatsServer> nodes) throws Exception {
        List<String> routes = freeRoutes();
        for (int node = 0; node < routes.size(); node++) {
            nodes.add(NatsServer.withJetStream(
                    folder.resolve("node" + node),
                    "--name=" + node,
                    "--cluster_name=test",
                    "--cluster=" + routes.get(node),
                    "--routes=" + String.join(",", routes)));
        }
    }

    private static List<String> freeRoutes() throws IOException {
        InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
        try (var a = new ServerSocket(0, 1, loopback);
                var b = new ServerSocket(0, 1, loopback);
                var c = new ServerSocket(0, 1, loopback)) {
            return List.of(a, b, c).stream()
                    .map(socket -> "nats://127.0.0.1:" + socket.getLocalPort())
                    .toList();
        }
    }

    private static int streamLeader(NatsServer anyNode) throws Exception {
        Connection bare = ServerFixture.connectBare(anyNode);
        try {
            var stream = bare.jetStreamManagement().getStreamInfo("chan1_topic_" + ListenerProcess.TOPIC);
            assertEquals(3, stream.getConfiguration().getReplicas());
            return Integer.parseInt(stream.getClusterInfo().getLeader());
        } finally {
            bare.close();
        }
    }
}
