package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.nats.internal.client.Connector;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Topic;
import io.nats.client.Connection;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ConsumerConfiguration;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ErrorsTest extends ServerFixture {
    @Test
    void anUnreachableServerIsNamedWithoutItsPassword(@TempDir Path folder) throws Exception {
        NatsServer gone = NatsServer.start(folder);
        gone.kill();
        BrokerException failure = assertFails(
                "cannot connect to NATS at " + gone.url() + " (",
                () -> NatsBroker.connect(gone.url().replace("//", "//ann:secret@")));
        assertFalse(failure.getMessage().contains("secret"));
        assertNull(failure.getCause());
    }

    @Test
    void aWrongPasswordIsToldFromAnAbsentServer(@TempDir Path folder) throws Exception {
        try (NatsServer guarded = NatsServer.withJetStream(folder, "--user", "ann", "--pass", "right")) {
            assertFails(
                    "it refused the credentials",
                    () -> NatsBroker.connect(guarded.url().replace("//", "//ann:wrong@"), PATIENT));
            NatsBroker.connect(guarded.url().replace("//", "//ann:right@"), PATIENT)
                    .close();
        }
    }

    @Test
    void aMalformedUrlIsRefused() {
        for (String url : new String[] {server.url() + ",", server.url().replace("nats:", "gopher:")}) {
            assertThrows(IllegalArgumentException.class, () -> NatsBroker.connect(url));
        }
    }

    @Test
    void jetStreamSwitchedOff(@TempDir Path folder) throws Exception {
        try (NatsServer plain = NatsServer.start(folder)) {
            assertFails("JetStream is switched off", () -> NatsBroker.connect(plain.url(), PATIENT));
        }
    }

    @Test
    void aSendDuringAnOutageGivesUpAfterTheTimeout(@TempDir Path folder) throws Exception {
        Connection orphaned;
        try (NatsServer passing = NatsServer.withJetStream(folder)) {
            orphaned = Connector.connect(passing.url(), PATIENT.settings.requestTimeout());
        }
        try (Broker hasty = hasty(orphaned, PATIENT.withTimeout(Duration.ofSeconds(2)))) {
            await(() -> orphaned.getStatus() != Connection.Status.CONNECTED);
            assertFails(
                    "cannot send to topic t: the NATS server is unreachable (tried for 2000 ms)",
                    () -> hasty.topic("t", Integer.class).send(1));

            Thread.currentThread().interrupt();
            assertThrows(
                    CancellationException.class,
                    () -> hasty.topic("t", Integer.class).listen("a", seen::send));
            assertTrue(Thread.interrupted());
        } finally {
            orphaned.close();
        }
    }

    @Test
    void aFullStreamRefusesTheNewAndKeepsTheOld() throws Exception {
        try (Broker small = NatsBroker.connect(server.url(), PATIENT.withMaxMessages(3))) {
            small.topic(topicName, Integer.class).listen("a", seen::send).close();
        }
        send(0, 3);
        assertFails("the stream is full", () -> topic.send(3));
        assertFails("the stream is full", () -> topic.deliveries("b"));
        topic.listen("a", seen::send);
        assertEquals(range(0, 3), take(seen, 3));

        await(() -> bare.jetStreamManagement()
                        .getStreamInfo("chan1_topic_" + topicName)
                        .getStreamState()
                        .getMsgCount()
                == 0);
        var finished = topic.deliveries("b");
        topic.send(4);
        assertEquals(4, finished.chan().recv().value());
    }

    @Test
    void theLargestMessageFitsADeadLetterAndALargerIsRefused() throws Exception {
        Topic<String> texts = broker.topic(topicName, String.class);
        String longestName = "😀".repeat(256);
        texts.withRetry(attempt -> Optional.empty()).listen(longestName, text -> {
            throw new Exception("😀".repeat(10_000));
        });
        String largest = "x".repeat((1 << 20) - 8192 - "\"\"".length());
        assertFails("too large, 1040385 bytes where the limit is 1040384", () -> texts.send(largest + "x"));

        texts.send(largest);
        DeadLetter<String> letter = awaitDeadLetters(texts, 1).getFirst();
        assertEquals(largest, letter.value());
        assertEquals(longestName, letter.subscription());
        assertTrue(letter.error().matches("java.lang.Exception: (😀)+"), letter.error());
    }

    @Test
    void aValueThatJsonWouldEmptyIsRefused() throws Exception {
        record Ping() {}
        var pings = broker.topic(topicName, Ping.class).deliveries("a");
        assertFails(
                "cannot encode a java.lang.Object",
                () -> broker.topic(topicName, Object.class).send(new Object()));

        broker.topic(topicName, Ping.class).send(new Ping());
        assertEquals(new Ping(), pings.chan().recv().value());
    }

    @Test
    void replicasNeedACluster() {
        try (Broker replicated = NatsBroker.connect(server.url(), PATIENT.withReplicas(3))) {
            assertFails(
                    "replicas", () -> replicated.topic(topicName, Integer.class).deliveries("a"));
        }
    }

    @Test
    void aConsumerThatWouldLoseMessagesIsRefused() throws Exception {
        topic.deliveries("a");
        bare.jetStreamManagement()
                .addOrUpdateConsumer(
                        "chan1_topic_" + topicName,
                        ConsumerConfiguration.builder()
                                .durable("b")
                                .ackPolicy(AckPolicy.All)
                                .build());
        assertFails("not a pull consumer with explicit acknowledgement", () -> topic.deliveries("b"));
    }

    @Test
    void settingsOutOfRangeAreRefused() {
        assertEquals(
                "replicas must be from 1 to 5, got 6",
                assertThrows(IllegalArgumentException.class, () -> PATIENT.withReplicas(6))
                        .getMessage());
        assertThrows(IllegalArgumentException.class, () -> PATIENT.withMaxMessages(0));
        assertThrows(IllegalArgumentException.class, () -> PATIENT.withPrefetch(0));
        assertThrows(IllegalArgumentException.class, () -> PATIENT.withAckWait(Duration.ZERO));
        assertThrows(IllegalArgumentException.class, () -> PATIENT.withTimeout(Duration.ofDays(2)));
    }
}
