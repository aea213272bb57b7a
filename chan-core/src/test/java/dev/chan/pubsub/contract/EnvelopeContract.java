package dev.chan.pubsub.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.NonRetryableException;
import dev.chan.pubsub.SendOutcome;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TopicName;
import dev.chan.pubsub.TypeOf;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The part of {@link BrokerContract} about ids, headers and failures that are not worth a retry. */
public abstract class EnvelopeContract extends ClosingContract {
    private static final Map<String, String> TRACE = Map.of("traceparent", "00-4bf92f35-00f067aa-01");

    record Traced(@TopicName("traced.lists") Topic<Envelope<List<Item>>> lists) {}

    private Topic<Envelope<Integer>> envelopes() {
        return broker.topic(topicName, new TypeOf<Envelope<Integer>>() {});
    }

    @Test
    void aSecondSendOfAnIdDeliversNothing() throws Exception {
        Envelope<Integer> random = Envelope.of(3);
        assertThrows(
                NoListenersException.class,
                () -> envelopes().send(Envelope.of(0).withId("one")));
        topic.listen("a", seen::send);
        envelopes().send(Envelope.of(1).withId("one"));
        assertEquals(1, seen.recv());
        envelopes().send(Envelope.of(2).withId("one"));
        assertTrue(envelopes().sendAll(List.of(random, random, Envelope.of(3))).stream()
                .allMatch(SendOutcome::isSent));
        topic.send(4);
        assertEquals(List.of(3, 3, 4), take(seen, 3));
    }

    @Test
    void anIdCountsOnlyInItsOwnTopic() throws Exception {
        Topic<Envelope<Integer>> next = broker.topic(topicName + "-next", new TypeOf<Envelope<Integer>>() {});
        next.listen("a", message -> seen.send(message.value()));
        envelopes().listen("a", next::send);
        send(0, 3);
        assertEquals(range(0, 3), take(seen, 3));
    }

    @Test
    void aBareValueHasOneIdAndTimeForEverySubscriptionAndAttempt() throws Exception {
        var retried = envelopes()
                .withRetry(attempt -> Optional.of(Duration.ZERO))
                .deliveries("a")
                .chan();
        var other = envelopes().deliveries("b").chan();
        Instant before = Instant.now().minusSeconds(1);
        topic.send(1);
        Delivery<Envelope<Integer>> delivery = retried.recv();
        Envelope<Integer> first = delivery.value();
        assertEquals(Envelope.received(1, first.id(), Map.of(), first.time(), 1), first);
        assertTrue(first.time().isAfter(before)
                && first.time().isBefore(Instant.now().plusSeconds(1)));
        assertEquals(first, other.recv().value());
        delivery.nack(new Exception());
        assertEquals(
                Envelope.received(1, first.id(), Map.of(), first.time(), 2),
                retried.recv().value());
        topic.send(1);
        assertNotEquals(first.id(), other.recv().value().id());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "plain",
                "Müller 日本 😀",
                " padded ",
                "a\r\nNats-Rollup: all",
                "see Nats-Expected-Stream: other",
                "Nats-Msg-Id",
                "Chan-Probe",
                "Chan-Only-For",
                "a:b",
                "100%20+",
                "=?UTF-8?B?YQ==?=",
                "\0\t\u007f"
            })
    void anIdAndHeadersStayTextThroughADeadLetterAndItsRedelivery(String text) throws Exception {
        Map<String, String> headers = Map.of(text, text, "empty", "", "Empty", "other");
        var deliveries = envelopes().deliveries("a").chan();
        envelopes().send(Envelope.of(1).withId(text).withHeaders(headers));
        for (int round = 0; round < 2; round++) {
            Delivery<Envelope<Integer>> delivery = deliveries.recv();
            assertEquals(Envelope.received(1, text, headers, delivery.value().time(), 1), delivery.value());
            delivery.nack(new NonRetryableException("no"));
            assertEquals(
                    delivery.value(),
                    awaitDeadLetters(envelopes(), 1).getFirst().value());
            assertTrue(topic.redeliver(topic.deadLetters().findFirst().orElseThrow()));
        }
    }

    @Test
    void aDeadLetterThatCannotBeDecodedStillShowsItsIdAndHeaders() throws Exception {
        topic.listen("a", seen::send);
        broker.topic(topicName, new TypeOf<Envelope<String>>() {})
                .send(Envelope.of("text").withId("one").withHeaders(TRACE));
        Envelope<Integer> kept = awaitDeadLetters(envelopes(), 1).getFirst().value();
        assertEquals(List.of(false, "one", TRACE), List.of(kept.hasValue(), kept.id(), kept.headers()));
        assertThrows(NoSuchElementException.class, kept::value);
    }

    @Test
    void aRecordOfTopicsMayHoldEnvelopesOfAGenericType() throws Exception {
        Topic<Envelope<List<Item>>> lists = broker.open(Traced.class).lists();
        var deliveries = lists.deliveries("a").chan();
        lists.send(Envelope.of(List.of(new Item(1))));
        assertEquals(List.of(new Item(1)), deliveries.recv().value().value());
    }

    @Test
    void whatCannotBeCarriedIsRefused() {
        Envelope<Integer> one = Envelope.of(1);
        assertThrows(IllegalArgumentException.class, () -> one.withId(""));
        assertThrows(IllegalArgumentException.class, () -> one.withId("x".repeat(1025)));
        assertThrows(IllegalArgumentException.class, () -> one.withHeaders(Map.of("", "a")));
        assertThrows(IllegalArgumentException.class, () -> one.withHeaders(Map.of("a", "\ud83d")));
        assertThrows(IllegalArgumentException.class, () -> broker.topic(topicName, Envelope.class));
        assertThrows(
                IllegalArgumentException.class,
                () -> broker.topic(topicName, new TypeOf<Envelope<Envelope<Integer>>>() {}));
    }

    @Test
    void aFailureThatIsNotWorthARetryIsADeadLetterAtOnceEvenAsACause() throws Exception {
        topic.withRetry(attempt -> Optional.of(Duration.ofDays(1))).listen("a", value -> {
            var hopeless = new NonRetryableException("no such customer");
            throw value == 0 ? hopeless : new CompletionException(hopeless);
        });
        send(0, 2);
        for (DeadLetter<Integer> letter : awaitDeadLetters(topic, 2)) {
            assertEquals(1, letter.attempts());
            assertTrue(letter.error().contains("no such customer"), letter.error());
        }
    }
}
