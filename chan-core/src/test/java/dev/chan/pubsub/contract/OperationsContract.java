package dev.chan.pubsub.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.SendOutcome;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TopicName;
import dev.chan.pubsub.TypeOf;
import dev.chan.task.Go;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** The part of {@link BrokerContract} about batches, backlogs, redelivery and generic types. */
public abstract class OperationsContract extends RunContract {
    public record Item(int id) {}

    public record Box<T>(T value) {}

    public sealed interface Event permits Paid, Cancelled {}

    public record Paid(int id) implements Event {}

    public record Cancelled(int id) implements Event {}

    public record Refund(String reason) {}

    record Generic(@TopicName("generic.boxes") Topic<Box<List<Item>>> boxes) {}

    private Topic<Integer> withoutRetry() {
        return topic.withRetry(attempt -> Optional.empty());
    }

    private void awaitBacklog(String subscription, long count) throws Exception {
        await(() -> topic.backlog(subscription).equals(OptionalLong.of(count)));
    }

    @Test
    void aBatchArrivesInOrderWithAnOutcomeForEach() throws Exception {
        topic.listen("a", seen::send);
        assertEquals(List.of(), topic.sendAll(List.of()));
        List<SendOutcome<Integer>> outcomes = topic.sendAll(range(0, 5000));
        assertEquals(range(0, 5000), outcomes.stream().map(SendOutcome::value).toList());
        assertTrue(outcomes.stream().allMatch(SendOutcome::isSent));
        assertEquals(range(0, 5000), take(seen, 5000));
    }

    @Test
    void aBatchThatCannotBeSentSaysWhyOfEach() throws Exception {
        assertAllFail(NoListenersException.class, topic.sendAll(range(0, 3)));
        topic.listen("a", seen::send);
        broker.close();
        assertAllFail(BrokerException.class, topic.sendAll(range(0, 3)));
    }

    private static void assertAllFail(Class<? extends Exception> failure, List<SendOutcome<Integer>> outcomes) {
        assertEquals(range(0, 3), outcomes.stream().map(SendOutcome::value).toList());
        outcomes.forEach(outcome -> assertInstanceOf(failure, outcome.failure()));
    }

    @Test
    void aBatchWithANullOrOnAnInterruptedThreadSendsNothing() throws Exception {
        topic.listen("a", seen::send);
        assertThrows(NullPointerException.class, () -> topic.sendAll(Arrays.asList(1, null)));
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> topic.sendAll(List.of(2)));
        topic.send(3);
        assertEquals(3, seen.recv());
    }

    @Test
    void anInterruptedBatchTellsWhichWereSent() throws Exception {
        Deliveries<Integer> deliveries = topic.deliveries("a");
        Chan<List<SendOutcome<Integer>>> result = Chan.buffered(1);
        var stayedSet = new AtomicBoolean();
        Thread sender = Go.go(() -> {
            List<SendOutcome<Integer>> outcomes = topic.sendAll(range(0, 500_000));
            stayedSet.set(Thread.interrupted());
            result.send(outcomes);
        });
        deliveries.chan().recv();
        sender.interrupt();

        List<SendOutcome<Integer>> outcomes = result.recv();
        assertTrue(stayedSet.get());
        assertEquals(500_000, outcomes.size());
        assertInstanceOf(CancellationException.class, outcomes.getLast().failure());
        long sent = outcomes.stream().filter(SendOutcome::isSent).count();
        assertTrue(topic.backlog("a").orElseThrow() >= sent);
    }

    @Test
    void theBacklogCountsWhatIsWaitingOutOrDueForARetry() throws Exception {
        assertEquals(OptionalLong.empty(), topic.backlog("a"));
        topic.deliveries("a").close();
        send(0, 4);
        topic.deliveries("later").close();
        send(4, 5);
        assertEquals(OptionalLong.of(5), topic.backlog("a"));
        assertEquals(OptionalLong.of(1), topic.backlog("later"));

        Deliveries<Integer> deliveries =
                topic.withRetry(attempt -> Optional.of(Duration.ofDays(1))).deliveries("a");
        List<Delivery<Integer>> out = take(deliveries.chan(), 3);
        out.get(0).nack(new Exception());
        assertEquals(OptionalLong.of(5), topic.backlog("a"));
        out.get(1).ack();
        awaitBacklog("a", 4);

        topic.deleteSubscription("a");
        assertEquals(OptionalLong.empty(), topic.backlog("a"));
        assertThrows(IllegalArgumentException.class, () -> topic.backlog(""));
    }

    @Test
    void aDeadLetterGoesAgainToItsOwnSubscriptionAlone() throws Exception {
        topic.deliveries("idle").close();
        topic.listen("live", seen::send);
        try (Deliveries<Integer> first = withoutRetry().deliveries("Own")) {
            topic.send(1);
            first.chan().recv().nack(new Exception());
        }
        awaitBacklog("Own", 0);
        DeadLetter<Integer> letter = awaitDeadLetters(topic, 1).getFirst();
        assertTrue(topic.redeliver(letter));
        assertFalse(topic.redeliver(letter));
        assertEquals(0, topic.deadLetters().count());
        assertEquals(OptionalLong.of(1), topic.backlog("Own"));
        assertEquals(OptionalLong.of(1), topic.backlog("idle"));

        Delivery<Integer> again = withoutRetry().deliveries("Own").chan().recv();
        assertEquals(List.of(1, 1), List.of(again.value(), again.attempt()));
        again.nack(new Exception("once more"));
        assertEquals(1, awaitDeadLetters(topic, 1).getFirst().value());

        topic.send(2);
        assertEquals(List.of(1, 2), take(seen, 2));
        topic.listen("idle", seen::send);
        assertEquals(List.of(1, 2), take(seen, 2));
    }

    @Test
    void aDeadLetterStaysWhileItsSubscriptionIsGone() throws Exception {
        topic.deliveries("other").close();
        withoutRetry().listen("a", FailureContract::refuse);
        topic.send(1);
        DeadLetter<Integer> letter = awaitDeadLetters(topic, 1).getFirst();
        topic.deleteSubscription("a");
        String refusal = assertThrows(BrokerException.class, () -> topic.redeliver(letter))
                .getMessage();
        assertTrue(refusal.contains("does not exist"), refusal);

        topic.listen("a", seen::send);
        assertTrue(topic.redeliver(letter));
        assertEquals(1, seen.recv());
    }

    @Test
    void aMessageOfAnotherRecordIsADeadLetterThatCanGoAgainToItsOwnType() throws Exception {
        Topic<Item> items = broker.topic(topicName, Item.class);
        Topic<Refund> refunds = broker.topic(topicName, Refund.class);
        Subscription wrong = items.listen("a", FailureContract::refuse);
        refunds.send(new Refund("broken"));
        DeadLetter<Item> letter = awaitDeadLetters(items, 1).getFirst();
        assertNull(letter.value());
        assertTrue(letter.error().startsWith("cannot decode the message: "), letter.error());
        wrong.close();

        assertTrue(items.redeliver(letter));
        assertEquals(new Refund("broken"), refunds.deliveries("a").chan().recv().value());
    }

    @Test
    void membersOfASealedInterfaceAreToldApart() throws Exception {
        Topic<Paid> payments = broker.topic(topicName, Paid.class);
        Topic<Event> events = broker.topic(topicName, Event.class);
        Deliveries<Event> all = events.deliveries("all");
        Deliveries<Paid> paid = payments.deliveries("paid");
        events.send(new Cancelled(1));
        events.send(new Paid(2));
        payments.send(new Paid(3));
        assertEquals(
                List.of(new Cancelled(1), new Paid(2), new Paid(3)),
                take(all.chan(), 3).stream().map(Delivery::value).toList());
        assertEquals(new Paid(2), paid.chan().recv().value());
        assertEquals(new Cancelled(1), awaitDeadLetters(events, 1).getFirst().value());
    }

    @Test
    void aGenericTypeArrivesWithItsArguments() throws Exception {
        var box = new Box<>(List.of(new Item(1)));
        Deliveries<Box<List<Item>>> boxes =
                broker.topic("generic.boxes", new TypeOf<Box<List<Item>>>() {}).deliveries("a");
        broker.open(Generic.class).boxes().send(box);
        assertEquals(box, boxes.chan().recv().value());
    }

    @Test
    <T> void aTypeVariableIsRefused() {
        assertThrows(IllegalArgumentException.class, () -> broker.topic(topicName, new TypeOf<List<T>>() {}));
    }

    @Test
    void theShortestRetryComesFirstWhateverBeganFirst() throws Exception {
        var delays = List.of(Duration.ofDays(1), Duration.ofMillis(1)).iterator();
        Deliveries<Integer> deliveries =
                topic.withRetry(attempt -> Optional.of(delays.next())).deliveries("a");
        send(0, 2);
        take(deliveries.chan(), 2).forEach(delivery -> delivery.nack(new Exception()));
        assertEquals(1, deliveries.chan().recv().value());
    }

    @Test
    void aDeadLetterActsOnlyOnItsOwnTopicEvenIfAnotherHasAnEqualOne() throws Exception {
        Topic<Integer> other = broker.topic(topicName + "-other", Integer.class);
        for (Topic<Integer> each : List.of(topic, other)) {
            each.withRetry(attempt -> Optional.empty()).listen("a", FailureContract::refuse);
            each.send(1);
            awaitDeadLetters(each, 1);
        }
        DeadLetter<Integer> letter = topic.deadLetters().findFirst().orElseThrow();
        assertThrows(IllegalArgumentException.class, () -> other.discard(letter));
        assertThrows(IllegalArgumentException.class, () -> other.redeliver(letter));
        assertEquals(1, other.deadLetters().count());
        assertTrue(broker.topic(topicName, Integer.class).discard(letter));
    }

    @Test
    void aDeadLetterDoesNotActOnANamesakeTopicOfAnotherBroker() throws Exception {
        withoutRetry().listen("a", FailureContract::refuse);
        topic.send(1);
        DeadLetter<Integer> own = awaitDeadLetters(topic, 1).getFirst();
        try (Broker elsewhere = Broker.inMemory()) {
            Topic<Integer> namesake = elsewhere.topic(topicName, Integer.class);
            namesake.withRetry(attempt -> Optional.empty()).listen("a", FailureContract::refuse);
            namesake.send(2);
            DeadLetter<Integer> foreign = awaitDeadLetters(namesake, 1).getFirst();
            assertEquals(own.id(), foreign.id());
            assertFalse(topic.discard(foreign));
            assertFalse(topic.redeliver(foreign));
        }
        assertEquals(List.of(own), topic.deadLetters().toList());
    }
}
