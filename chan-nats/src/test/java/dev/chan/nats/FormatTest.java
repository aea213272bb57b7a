package dev.chan.nats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.nats.internal.client.Format;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TypeOf;
import io.nats.client.JetStreamManagement;
import io.nats.client.Message;
import io.nats.client.Subscription;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.DeliverPolicy;
import io.nats.client.api.DiscardPolicy;
import io.nats.client.api.MessageInfo;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StorageType;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.impl.Headers;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Pins the stored format, as a program without this library sees it. It may gain headers, and must lose nothing. */
class FormatTest extends ServerFixture {
    record Order(long id, String item, Instant placed) {}

    private static final Order ORDER = new Order(7, "Tee für 2", Instant.parse("2026-01-02T03:04:05Z"));
    private static final String JSON = "{\"id\":7,\"item\":\"Tee für 2\",\"placed\":\"2026-01-02T03:04:05Z\"}";

    @Test
    void tokens() {
        assertEquals("name-changes2", Format.token("name-changes2"));
        assertEquals("a_2eb_5f_2a_3e", Format.token("a.b_*>"));
        assertEquals("_47r_c3_b6_c3_9fe_201", Format.token("Größe 1"));
        assertEquals("n".repeat(128), Format.token("n".repeat(128)));
        assertEquals(
                "n".repeat(62) + "__0bf2917cc7e3d671a8cb2cea35cfffbc6586cfda9f0ae830a6e1f2295b74fc8c",
                Format.token("n".repeat(129)));
    }

    @Test
    void streamsAndConsumer() throws Exception {
        broker.topic("shop.orders", Order.class).listen("Billing", order -> {}).close();
        JetStreamManagement api = bare.jetStreamManagement();

        StreamConfiguration stream =
                api.getStreamInfo("chan1_topic_shop_2eorders").getConfiguration();
        assertEquals(List.of("chan1.topic.shop_2eorders"), stream.getSubjects());
        assertEquals(RetentionPolicy.Interest, stream.getRetentionPolicy());
        assertEquals(1_000_000, stream.getMaxMsgs());

        StreamConfiguration dead = api.getStreamInfo("chan1_dead_shop_2eorders").getConfiguration();
        assertEquals(List.of("chan1.dead.shop_2eorders"), dead.getSubjects());
        assertEquals(RetentionPolicy.Limits, dead.getRetentionPolicy());
        assertEquals(-1, dead.getMaxMsgs());

        for (StreamConfiguration each : List.of(stream, dead)) {
            assertEquals(StorageType.File, each.getStorageType());
            assertEquals(DiscardPolicy.New, each.getDiscardPolicy());
            assertEquals(Duration.ZERO, each.getMaxAge());
            assertEquals(Duration.ofMinutes(2), each.getDuplicateWindow());
        }

        ConsumerConfiguration consumer =
                api.getConsumerInfo("chan1_topic_shop_2eorders", "_42illing").getConsumerConfiguration();
        assertEquals("_42illing", consumer.getDurable());
        assertNull(consumer.getDeliverSubject());
        assertNull(consumer.getDescription());
        assertEquals(DeliverPolicy.New, consumer.getDeliverPolicy());
        assertEquals(AckPolicy.Explicit, consumer.getAckPolicy());
        assertEquals(Duration.ofSeconds(30), consumer.getAckWait());
        assertEquals(-1, consumer.getMaxDeliver());
        assertEquals(10_000, consumer.getMaxAckPending());
    }

    @Test
    void messageAndDeadLetter() throws Exception {
        Topic<Order> orders = broker.topic("orders", Order.class);
        orders.listen("Bill me", order -> {}).close();
        orders.send(ORDER);
        JetStreamManagement api = bare.jetStreamManagement();
        MessageInfo message = api.getMessage("chan1_topic_orders", 2);
        assertEquals(JSON, new String(message.getData(), UTF_8));
        assertEquals(Set.of("Nats-Msg-Id"), message.getHeaders().keySet());

        orders.withRetry(attempt -> Optional.empty()).listen("Bill me", order -> {
            throw new Exception("ö +\n");
        });
        awaitDeadLetters(orders, 1);
        MessageInfo letter = api.getMessage("chan1_dead_orders", 1);
        assertEquals(JSON, new String(letter.getData(), UTF_8));
        long stored = Instant.EPOCH.until(message.getTime().toInstant(), ChronoUnit.NANOS);
        assertEquals(
                new Headers()
                        .put("Nats-Msg-Id", "_42ill_20me.2." + stored)
                        .put("Chan-Id", message.getHeaders().getFirst("Nats-Msg-Id"))
                        .put("Chan-Subscription", "Bill+me")
                        .put("Chan-Attempts", "1")
                        .put("Chan-Error", "java.lang.Exception%3A+%C3%B6+%2B%0A"),
                letter.getHeaders());
        await(() -> api.getStreamInfo("chan1_topic_orders").getStreamState().getMsgCount() == 0);
    }

    @Test
    void aStartingConsumerIsNoSubscriptionUntilItHasAcknowledgedAProbe() throws Exception {
        topic.listen("first", seen::send).close();
        topic.deleteSubscription("first");
        bare.jetStreamManagement()
                .addOrUpdateConsumer(
                        "chan1_topic_" + topicName,
                        ConsumerConfiguration.builder()
                                .durable("a")
                                .deliverPolicy(DeliverPolicy.New)
                                .description("chan1 starting")
                                .build());
        assertThrows(NoListenersException.class, () -> topic.send(1));

        Subscription tap = bare.subscribe("chan1.topic." + topicName);
        bare.flush(Duration.ofMinutes(1));
        topic.listen("a", seen::send);
        Message probe = tap.nextMessage(Duration.ofMinutes(1));
        assertEquals(new Headers().put("Chan-Probe", "1"), probe.getHeaders());
        assertEquals(0, probe.getData().length);

        topic.deliveries("b"); // Its probe reaches "a" too.
        topic.send(2);
        assertEquals(2, seen.recv());
        assertEquals(0, topic.deadLetters().count());
    }

    @Test
    void anotherProgramCanPublish() throws Exception {
        Topic<Order> orders = broker.topic("foreign", Order.class);
        var deliveries = orders.deliveries("a").chan();
        List<String> unreadable = List.of("", "null", "{\"id\":", JSON + "x", JSON.replace(":7", ":7.5"));
        List<String> readable = List.of(JSON, "\ufeff" + JSON + "\r\n", JSON.replace("{", "{\"added\":true,"));
        for (List<String> bodies : List.of(unreadable, readable)) {
            for (String body : bodies) {
                bare.jetStream().publish("chan1.topic.foreign", body.getBytes(UTF_8));
            }
        }
        take(deliveries, readable.size()).forEach(delivery -> assertEquals(ORDER, delivery.value()));
        assertEquals(
                unreadable.stream()
                        .map(body -> ByteBuffer.wrap(body.getBytes(UTF_8)))
                        .toList(),
                orders.deadLetters().map(DeadLetter::body).toList());
        assertTrue(orders.deadLetters().allMatch(letter -> letter.value() == null));
    }

    @Test
    void aDeadLetterWithBadHeadersCanStillBeRead() throws Exception {
        topic.listen("a", seen::send);
        bare.jetStream()
                .publish(
                        "chan1.dead." + topicName,
                        new Headers().put("Chan-Attempts", "many").put("Chan-Error", "100%"),
                        "5".getBytes(UTF_8));
        assertEquals(
                List.of(new DeadLetter<>(1, "", 0, "100%", 5, ByteBuffer.wrap(new byte[] {'5'}))),
                topic.deadLetters().toList());
    }

    sealed interface Event permits Paid {}

    enum Way {
        CARD;

        @Override
        public String toString() {
            return "by card";
        }
    }

    record Paid(Way way, ZonedDateTime at) implements Event {}

    @Test
    void sealedTypesEnumsAndZones() throws Exception {
        Topic<Event> events = broker.topic(topicName, Event.class);
        events.deliveries("a").close();
        events.send(new Paid(Way.CARD, ZonedDateTime.parse("2026-03-01T00:30+09:00[Asia/Tokyo]")));
        assertEquals(
                "{\"@type\":\"Paid\",\"way\":\"CARD\",\"at\":\"2026-03-01T00:30:00+09:00[Asia/Tokyo]\"}",
                new String(
                        bare.jetStreamManagement()
                                .getMessage("chan1_topic_" + topicName, 2)
                                .getData(),
                        UTF_8));
    }

    @Test
    void aRedeliveredDeadLetterAndItsNote() throws Exception {
        try (var deliveries = topic.withRetry(attempt -> Optional.empty()).deliveries("Bill")) {
            topic.send(5);
            deliveries.chan().recv().nack(new Exception());
        }
        topic.redeliver(awaitDeadLetters(topic, 1).getFirst());
        JetStreamManagement api = bare.jetStreamManagement();
        MessageInfo again = api.getMessage("chan1_topic_" + topicName, 3);
        assertEquals("5", new String(again.getData(), UTF_8));
        assertEquals("_42ill", again.getHeaders().getFirst("Chan-Only-For"));

        long created =
                api.getStreamInfo("chan1_topic_" + topicName).getCreateTime().toEpochSecond();
        String note = "chan1.note.only." + topicName + "." + created + ".3._42ill";
        assertEquals(note, api.getLastMessage("chan1_notes", note).getSubject());
    }

    @Test
    void anEnvelopeIsHeadersAroundTheBareValue() throws Exception {
        topic.deliveries("a").close();
        broker.topic(topicName, new TypeOf<Envelope<Integer>>() {})
                .send(Envelope.of(5).withId("order 7").withHeaders(Map.of("baggage", "a=b%20c", "Chan-Probe", "ö")));

        MessageInfo message = bare.jetStreamManagement().getMessage("chan1_topic_" + topicName, 2);
        assertEquals("5", new String(message.getData(), UTF_8));
        assertEquals(
                new Headers()
                        .put("Nats-Msg-Id", "order 7")
                        .put("baggage", "a=b%20c")
                        .put("=?UTF-8?B?Q2hhbi1Qcm9iZQ==?=", "=?UTF-8?B?w7Y=?="),
                message.getHeaders());
    }

    @Test
    void headersMustLeaveRoomForThoseOfADeadLetter() throws Exception {
        Topic<Envelope<Integer>> envelopes = broker.topic(topicName, new TypeOf<Envelope<Integer>>() {});
        envelopes.withRetry(attempt -> Optional.empty()).listen("a", message -> refuse("e".repeat(9000)));
        assertFails(
                "headers are too large",
                () -> envelopes.send(Envelope.of(1).withHeaders(Map.of("a", "x".repeat(58_000)))));

        Map<String, String> large = Map.of("a", "x".repeat(57_000));
        envelopes.send(Envelope.of(1).withHeaders(large));
        assertEquals(large, awaitDeadLetters(envelopes, 1).getFirst().value().headers());
    }
}
