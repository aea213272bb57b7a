package dev.chan.nats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.nats.internal.client.Format;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import io.nats.client.Connection;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.StreamConfiguration;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** What the broker promises beyond the contract of all brokers. */
class JetStreamTest extends ServerFixture {
    /** The message that a new subscription acknowledges before any other. */
    private static final int PROBE = 1;

    private ConsumerInfo consumer(String name) throws Exception {
        return bare.jetStreamManagement().getConsumerInfo("chan1_topic_" + topicName, name);
    }

    @Test
    void aSlowListenerKeepsItsMessageAndThoseFetchedBehindIt() throws Exception {
        Duration ackWait = Duration.ofSeconds(2);
        try (Broker creator = NatsBroker.connect(server.url(), PATIENT.withAckWait(ackWait))) {
            creator.topic(topicName, Integer.class).listen("a", seen::send).close();
        }
        send(0, 100);

        // This broker would choose 30 s, so it has to leave the server's setting alone and go by it.
        Chan<Integer> slowAt = Chan.buffered(1);
        topic.listen("a", value -> {
            if (value == 40) {
                slowAt.send(value);
                Thread.sleep(ackWait.plusMillis(700));
            }
            seen.send(value);
        });
        slowAt.recv();
        topic.listen("a", seen::send);

        assertEquals(range(0, 100), sorted(take(seen, 100)));
        assertEquals(ackWait, consumer("a").getConsumerConfiguration().getAckWait());
        assertEquals(
                PROBE + 100, consumer("a").getDelivered().getConsumerSequence(), "deliveries, repeated ones included");
    }

    @Test
    void aPrefetchOfOneLeavesEverythingElseOnTheServer() throws Exception {
        topic.listen("a", seen::send).close();
        send(0, 50);
        try (Broker modest = NatsBroker.connect(server.url(), PATIENT.withPrefetch(1))) {
            modest.topic(topicName, Integer.class).listen("a", value -> {
                seen.send(value);
                if (value == 20) {
                    Chan.never().recv();
                }
            });
            take(seen, 21);
            assertEquals(PROBE + 21, consumer("a").getDelivered().getStreamSequence());
        }
    }

    @Test
    void aDeletionByAnotherProgramReachesSendersAtOnceAndFailsListeners() throws Exception {
        Deliveries<Integer> deliveries = topic.deliveries("a");
        try (Broker other = newBroker()) {
            Topic<Integer> same = other.topic(topicName, Integer.class);
            topic.send(1);
            deliveries.chan().recv().ack();
            assertTrue(same.deleteSubscription("a"));
            assertThrows(NoListenersException.class, () -> topic.send(2));

            Throwable cause = assertThrows(ChanClosedException.class, deliveries.chan()::recvOrNull)
                    .getCause();
            assertEquals(
                    "subscription a of topic " + topicName + " has been deleted on the server", cause.getMessage());

            same.listen("b", seen::send);
            topic.send(3);
            assertEquals(3, seen.recv());
        }
    }

    @Test
    void aListenerThatClosesTheBrokerStillAcknowledges() throws Exception {
        topic.listen("a", seen::send).close();
        send(0, 3);
        Broker passing = newBroker();
        Subscription once = passing.topic(topicName, Integer.class).listen("a", value -> passing.close());
        assertNull(once.done().recvOrNull());
        await(() -> consumer("a").getAckFloor().getStreamSequence() == PROBE + 1);
        topic.listen("a", seen::send);
        assertEquals(List.of(1, 2), take(seen, 2));
    }

    @Test
    void aMessageStaysWhenItsDeadLetterCannotBeStored() throws Exception {
        try (Deliveries<Integer> deliveries =
                topic.withRetry(attempt -> Optional.empty()).deliveries("a")) {
            var api = bare.jetStreamManagement();
            var dead = api.getStreamInfo("chan1_dead_" + topicName).getConfiguration();
            api.updateStream(
                    StreamConfiguration.builder(dead).maximumMessageSize(1).build());
            topic.send(1);
            Delivery<Integer> delivery = deliveries.chan().recv();
            assertTrue(delivery.nack(new Exception()));
        }
        assertEquals(0, topic.deadLetters().count());
        assertEquals(1, consumer("a").getNumAckPending());
    }

    @Test
    void theUsersConnectionStaysOpenAndClosingItFailsTheListeners() throws Exception {
        Connection own = connectBare(server);
        try (Broker first = NatsBroker.connect(own, PATIENT)) {
            first.topic(topicName, Integer.class).listen("a", seen::send);
            topic.send(1);
            assertEquals(1, seen.recv());
        }
        try (Broker second = NatsBroker.connect(own, PATIENT)) {
            Subscription listener = second.topic(topicName, Integer.class).listen("a", seen::send);
            own.close();
            assertInstanceOf(
                    BrokerException.class,
                    assertThrows(ChanClosedException.class, listener.done()::recvOrNull)
                            .getCause());
            assertThrows(
                    BrokerException.class,
                    () -> second.topic(topicName, Integer.class).send(2));
        }
    }

    @Test
    void manyMayStartOneSubscriptionWhileASenderWaitsForIt() throws Exception {
        try (var group = new WaitGroup()) {
            group.go(() -> {
                await(this::sendsZero);
                send(1, 100);
            });
            for (int i = 0; i < 4; i++) {
                group.go(() -> topic.listen("a", seen::send));
            }
            group.await();
        }
        assertEquals(range(0, 100), sorted(take(seen, 100)));
    }

    @Test
    void aLateSecondCreationDoesNotUndoTheStart() throws Exception {
        topic.listen("a", seen::send).close();
        bare.jetStreamManagement().addOrUpdateConsumer("chan1_topic_" + topicName, Format.startingConsumerConfig("a"));
        topic.send(1);

        topic.listen("a", seen::send);
        assertEquals(1, seen.recv());
        assertEquals(
                PATIENT.settings.ackWait(),
                consumer("a").getConsumerConfiguration().getAckWait());
    }

    private boolean sendsZero() throws InterruptedException {
        try {
            topic.send(0);
            return true;
        } catch (NoListenersException notYet) {
            return false;
        }
    }

    @Test
    void theCodecCanBeReplaced() throws Exception {
        Codec hex = new Codec() {
            @Override
            public byte[] encode(Object value) {
                return Integer.toHexString((Integer) value).getBytes(UTF_8);
            }

            @Override
            public <T> T decode(byte[] body, Class<T> type) {
                return type.cast(Integer.parseInt(new String(body, UTF_8), 16));
            }
        };
        try (Broker hexadecimal = NatsBroker.connect(server.url(), PATIENT.withCodec(hex))) {
            Topic<Integer> same = hexadecimal.topic(topicName, Integer.class);
            Deliveries<Integer> asHex = same.deliveries("hex");
            topic.listen("json", seen::send);
            same.send(0x42);
            assertEquals(0x42, asHex.chan().recv().value());
            assertEquals(42, seen.recv());
        }
    }

    /** The server is frozen until all have begun, so each finds that nobody has yet looked for a subscription. */
    @Test
    void aThousandSendersShareTheirLookForASubscription() throws Exception {
        topic.deliveries("a").close();
        var looks = bare.subscribe("$JS.API.CONSUMER.INFO.chan1_topic_" + topicName + ".a");
        bare.flush(Duration.ofMinutes(1));
        List<Thread> senders = new ArrayList<>();
        server.freeze();
        try {
            range(0, 1000).forEach(value -> senders.add(Go.go(() -> topic.send(value))));
            await(() -> senders.stream().allMatch(sender -> sender.getState() != Thread.State.RUNNABLE));
        } finally {
            server.thaw();
        }
        long began = System.nanoTime();
        for (Thread sender : senders) {
            sender.join();
        }
        bare.flush(Duration.ofMinutes(1));

        // An answer is trusted for a second.
        long allowed = 2 + Duration.ofNanos(System.nanoTime() - began).toSeconds();
        assertTrue(looks.getPendingMessageCount() <= allowed, looks.getPendingMessageCount() + " looks");
        assertEquals(1000, topic.backlog("a").orElseThrow());
    }
}
