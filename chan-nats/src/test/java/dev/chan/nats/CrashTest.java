package dev.chan.nats;

import static dev.chan.pubsub.contract.BrokerFixture.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.SendOutcome;
import dev.chan.pubsub.Topic;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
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

    @Test
    @EnabledIfSystemProperty(named = "chan.long", matches = "true")
    void theServerIsKilledInMidBatch() throws Exception {
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), OPTIONS.withTimeout(Duration.ofSeconds(30)));
                var group = new WaitGroup()) {
            Topic<Integer> topic = topicWith(broker, "idle");
            group.go(() -> {
                await(() -> topic.backlog("idle").orElseThrow() > 3000);
                server.kill();
                server.restart();
            });
            topic.sendAll(IntStream.range(0, 100_000).boxed().toList()).stream()
                    .filter(SendOutcome::isSent)
                    .forEach(outcome -> accepted.add(outcome.value()));
            group.await();
            assertEquals(100_000, accepted.size());

            Set<Integer> late = ConcurrentHashMap.newKeySet();
            topic.listen("idle", late::add);
            assertAllArrive(late);
        }
    }

    /** Each round kills the server at another point of the 100 ms in which nats-server 2.9 puts off its writes. */
    @Test
    void theServerIsKilledJustAfterAListen() throws Exception {
        int rounds = Boolean.getBoolean("chan.long") ? 16 : 4;
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), OPTIONS)) {
            for (int round = 0; round < rounds; round++) {
                Topic<Integer> topic = broker.topic("t" + round, Integer.class);
                topic.listen("live", number -> {});
                topic.deliveries("idle").close();
                topic.sendAll(List.of(1, 2, 3));
                Thread.sleep(10 + 90L * round / rounds);
                server.kill();
                server.restart();
                topic.send(4);
                assertEquals(1, topic.deliveries("idle").chan().recv().value());
            }
        }
    }

    /** Nobody listens meanwhile, since an acknowledgement is what no client can make safe on nats-server 2.9.10. */
    @Test
    void sendsThroughOrderlyRestartsAreKept() throws Exception {
        int restarts = Boolean.getBoolean("chan.long") ? 12 : 4;
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), OPTIONS)) {
            Topic<Integer> topic = topicWith(broker, "idle");
            sendAllWhile(topic, () -> {
                for (int restart = 1; restart <= restarts; restart++) {
                    int enough = restart * MESSAGES / 2 / restarts;
                    await(() -> accepted.size() >= enough);
                    server.stop();
                    server.restart();
                }
            });
            Set<Integer> late = ConcurrentHashMap.newKeySet();
            topic.listen("idle", late::add);
            assertAllArrive(late);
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
        NatsOptions replicated = OPTIONS.withReplicas(3).withTimeout(Duration.ofSeconds(30));
        try (var cluster = new Cluster(folder, "");
                Broker broker = NatsBroker.connect(cluster.urls(), replicated)) {
            loseNothingThrough(
                    broker,
                    cluster.urls(),
                    () -> cluster.leaderOf(ListenerProcess.TOPIC).kill());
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
}
