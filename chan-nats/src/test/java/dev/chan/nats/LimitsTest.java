package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static dev.chan.nats.ServerFixture.assertFails;
import static dev.chan.pubsub.contract.BrokerFixture.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.nats.internal.consume.PullLimits;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.Topic;
import io.nats.client.Connection;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each limit of an account or a server is fitted to, or named. */
@Timeout(120)
class LimitsTest {
    @TempDir
    Path folder;

    private NatsServer server(String serverLimits, String accountJetStream) throws Exception {
        return NatsServer.configured(
                folder,
                serverLimits,
                "accounts { A { users: [{user: u, password: p}], jetstream { " + accountJetStream + " } } }");
    }

    private static Broker connect(NatsServer server) {
        return NatsBroker.connect(server.url("u:p"), PATIENT);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
            ''                                   | max_ack_pending: 7
            limits { max_ack_pending: 5000 }     | max_ack_pending: 300
            limits { duplicate_window: "60s" }   | max_streams: 2, max_consumers: 1
            limits { max_request_batch: 3 }      | max_streams: 2
            ''                                   | max_bytes_required: true, max_file: 4MB
            ''                                   | max_bytes_required: true, disk_max_stream_bytes: 1MB
            max_file_store: 8MB                  | max_bytes_required: true
            """)
    void messagesAndDeadLettersFlowWithin(String serverLimits, String account) throws Exception {
        try (NatsServer server = server(serverLimits, account);
                Broker broker = connect(server)) {
            Topic<Integer> topic = broker.topic("t", Integer.class).withRetry(attempt -> Optional.empty());
            Deliveries<Integer> deliveries = topic.deliveries("a");
            topic.sendAll(IntStream.rangeClosed(0, 300).boxed().toList());
            for (int number = 0; number < 300; number++) {
                Delivery<Integer> delivery = deliveries.chan().recv();
                assertEquals(number, delivery.value());
                delivery.ack();
            }
            deliveries.chan().recv().nack(new Exception());
            assertEquals(
                    List.of(300), topic.deadLetters().map(DeadLetter::value).toList());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void aListenBeyondTheStreamsIsNamedAndLeavesNone(int streams) throws Exception {
        try (NatsServer server = server("", "max_streams: " + streams);
                Broker broker = connect(server)) {
            if (streams > 2) {
                broker.topic("first", Integer.class).deliveries("a");
            }
            assertFails(
                    "max_streams", () -> broker.topic("second", Integer.class).deliveries("a"));
            Connection bare = ServerFixture.connectBare(server.url("u:p"));
            try {
                assertEquals(
                        List.of(),
                        bare.jetStreamManagement().getStreamNames().stream()
                                .filter(name -> name.contains("second"))
                                .toList());
            } finally {
                bare.close();
            }
        }
    }

    @Test
    void consumersAndStorageAreNamed() throws Exception {
        try (NatsServer server = server("", "max_consumers: 1, max_file: 100KB");
                Broker broker = connect(server)) {
            Topic<String> topic = broker.topic("t", String.class);
            topic.deliveries("a").close();
            assertFails("max_consumers", () -> topic.deliveries("b"));
            assertFails("max_file", () -> topic.send("x".repeat(200_000)));
        }
    }

    @Test
    void connectionsSubscriptionsAndPayloadAreNamed() throws Exception {
        String limits = "max_connections: 1, max_subscriptions: 4, max_payload: 2048";
        try (NatsServer server = NatsServer.configured(folder, "", limits);
                Broker broker = NatsBroker.connect(server.url(), PATIENT)) {
            assertFails("max_connections", () -> NatsBroker.connect(server.url()));

            Topic<String> topic = broker.topic("t", String.class).withRetry(attempt -> Optional.empty());
            topic.listen("a", text -> {
                throw new Exception("e".repeat(5000));
            });
            assertFails("max_payload", () -> topic.send("x".repeat(1500)));
            topic.send("x".repeat(1000));
            await(() -> topic.deadLetters().count() == 1);

            topic.deliveries("a");
            assertFails("max_subscriptions", () -> topic.deliveries("a"));
        }
    }

    @Test
    void aListenerThatALimitHoldsUpSaysSo() throws Exception {
        try (var log = new CapturedLog();
                NatsServer server = server("limits { max_request_batch: 3 }", "max_ack_pending: 2");
                Broker broker = connect(server)) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            topic.deliveries("a").close();
            topic.sendAll(List.of(1, 2, 3));
            topic.withRetry(attempt -> Optional.of(Duration.ofDays(1))).listen("a", number -> {
                throw new Exception();
            });
            assertTrue(log.count("max_request_batch") > 0);
            await(() -> log.count("max_ack_pending of 2") == 1);
        }
    }

    /** After many small messages the listener asks for 256, which would be six times what may be on its way. */
    @Test
    void largeMessagesAfterSmallOnesDoNotOverrunTheConnection() throws Exception {
        try (NatsServer server = NatsServer.configured(folder, "", "max_pending: 4MB");
                Broker broker = NatsBroker.connect(server.url(), PATIENT.withAckWait(Duration.ofHours(1)))) {
            Topic<String> topic = broker.topic("t", String.class);
            topic.deliveries("a").close();
            List<Integer> lengths = IntStream.range(0, 700)
                    .mapToObj(i -> i < 600 ? i : 250_000 + i)
                    .toList();
            topic.sendAll(lengths.stream().map("x"::repeat).toList());
            Chan<Integer> arrived = Chan.unbounded();
            topic.listen("a", text -> arrived.send(text.length()));
            for (int length : lengths) {
                assertEquals(length, arrived.recv());
            }
            assertFalse(server.log().contains("Slow Consumer"));
        }
    }

    @Test
    void aPullOfManyIsBoundedInBytesAndAPullOfOneIsNot() {
        var limits = new PullLimits(new Consumer(Format.of("t"), "a"), 256);
        assertEquals(1 << 20, limits.next(256).getMaxBytes());
        limits.noteSize(300_000);
        assertEquals(3, limits.next(256).getBatchSize());
        limits.noteTooLarge();
        var one = limits.next(256);
        assertEquals(1, one.getBatchSize());
        assertTrue(one.getMaxBytes() <= 0);
    }

    @Test
    void aServerThatLosesMessagesIsWarnedOfOnceAndNoOtherIs() throws Exception {
        try (NatsServer server = NatsServer.withJetStream(folder);
                var log = new CapturedLog()) {
            NatsBroker.connect(server.url(), PATIENT).close();
            String version = server.log().replaceAll("(?s).*?Version: +(\\S+).*", "$1");
            int expected = ServerVersion.isBefore(version, 2, 9, 16) ? 1 : 0;
            assertEquals(expected, log.count(""));
            assertEquals(expected, log.count("nats-server " + version + " can lose messages"));
            assertEquals(expected, log.count("the first safe version is 2.9.16"));
        }
    }
}
