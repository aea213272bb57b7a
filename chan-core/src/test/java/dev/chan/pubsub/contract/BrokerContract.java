package dev.chan.pubsub.contract;

import static dev.chan.Select.select;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.Listener;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TopicName;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** What every broker promises. This package is also compiled into the tests of each other broker. */
public abstract class BrokerContract extends EnvelopeContract {
    public record Order(long id, String customer, List<String> items) {}

    record Shop(
            @TopicName("shop.orders") Topic<Order> orders,
            @TopicName("shop.notes") Topic<String> notes) {}

    @Test
    void sendWithNoSubscriptionIsRefusedAndNotKept() throws Exception {
        var refused = assertThrows(NoListenersException.class, () -> topic.send(0));
        assertTrue(refused.getMessage().contains(topicName), refused.getMessage());

        topic.listen("a", seen::send);
        topic.send(1);
        assertEquals(1, seen.recv());
    }

    @Test
    void everyNameGetsEveryMessageInOrder() throws Exception {
        Chan<Integer> other = Chan.unbounded();
        topic.listen("a", seen::send);
        topic.listen("b", other::send);
        send(0, 500);
        assertEquals(range(0, 500), take(seen, 500));
        assertEquals(range(0, 500), take(other, 500));
    }

    @Test
    void whatIsSentRightAfterListenIsDeliveredAndNothingEarlier() throws Exception {
        topic.listen("keeps-the-earlier-ones", seen::send).close();
        for (int i = 0; i < 10; i++) {
            try (Deliveries<Integer> deliveries = topic.deliveries("new-" + i)) {
                topic.send(i);
                assertEquals(i, deliveries.chan().recv().value());
            }
        }
    }

    @Test
    void listenersUnderOneNameWorkSideBySide() throws Exception {
        var together = new CyclicBarrier(3);
        for (int i = 0; i < 3; i++) {
            topic.listen("workers", value -> {
                together.await();
                seen.send(value);
            });
        }
        send(0, 3);
        assertEquals(range(0, 3), sorted(take(seen, 3)));
    }

    @Test
    void manySendersAndSharingListenersDeliverEachMessageOnce() throws Exception {
        for (int i = 0; i < 3; i++) {
            topic.listen("workers", seen::send);
        }
        try (var senders = new WaitGroup()) {
            for (int first : List.of(0, 250, 500, 750)) {
                senders.go(() -> send(first, first + 250));
            }
            senders.await();
        }
        assertEquals(range(0, 1000), sorted(take(seen, 1000)));
    }

    @Test
    void aClosedListenerIsNeverCalledAgainAndItsMessagesWaitForTheNext() throws Exception {
        var calls = new AtomicInteger();
        Chan<Integer> other = Chan.unbounded();
        Subscription first = topic.listen("a", value -> calls.incrementAndGet());
        topic.listen("b", other::send);
        first.close();
        first.close();
        assertNull(first.done().recvOrNull());

        send(0, 20);
        assertEquals(range(0, 20), take(other, 20));
        topic.listen("a", seen::send);
        assertEquals(range(0, 20), take(seen, 20));
        assertEquals(0, calls.get());
    }

    @Test
    void closeInterruptsTheListenerAndGivesItsMessagesBackInOrder() throws Exception {
        topic.listen("a", seen::send).close();
        send(0, 100);
        Chan<Integer> stuckAt = Chan.buffered(1);
        Subscription first = topic.withRetry(attempt -> Optional.empty()).listen("a", value -> {
            if (value == 40) {
                stuckAt.send(value);
                Chan.<Integer>never()
                        .forEach(FailureContract::refuse); // Answers an interrupt with an unchecked exception.
            }
        });
        stuckAt.recv();
        first.close();

        topic.listen("a", seen::send);
        assertEquals(range(40, 100), take(seen, 60));
        assertEquals(0, topic.deadLetters().count());
    }

    @Test
    void aListenerMayCloseItselfAndStillAcknowledges() throws Exception {
        Chan<Subscription> self = Chan.buffered(1);
        Subscription first = topic.listen("a", value -> {
            self.recv().close();
            seen.send(value);
        });
        self.send(first);
        send(0, 3);
        assertNull(first.done().recvOrNull());
        assertEquals(1, seen.len());

        topic.listen("a", seen::send);
        assertEquals(range(0, 3), take(seen, 3));
    }

    @Test
    void twoListenersMayCloseEachOther() throws Exception {
        var together = new CyclicBarrier(2);
        Chan<Subscription> forA = Chan.buffered(1);
        Chan<Subscription> forB = Chan.buffered(1);
        Subscription a = topic.listen("a", closer(forA, together));
        Subscription b = topic.listen("b", closer(forB, together));
        forA.send(b);
        forB.send(a);
        topic.send(1);
        assertNull(a.done().recvOrNull());
        assertNull(b.done().recvOrNull());
    }

    private static Listener<Integer> closer(Chan<Subscription> target, CyclicBarrier together) {
        return value -> {
            Subscription other = target.recv();
            try {
                together.await();
            } finally {
                other.close();
            }
        };
    }

    @Test
    void cancellingTheContextEndsListenersAndDeliveries() throws Exception {
        var calls = new AtomicInteger();
        Context context = Context.background().withCancel();
        Subscription listener = topic.listen(context, "a", value -> calls.incrementAndGet());
        Deliveries<Integer> deliveries = topic.deliveries(context, "a");
        context.cancel();
        topic.send(1);
        assertNull(listener.done().recvOrNull());
        assertNull(deliveries.chan().recvOrNull());

        Subscription late = topic.listen(context, "a", value -> calls.incrementAndGet());
        assertNull(late.done().recvOrNull());
        topic.listen("a", seen::send);
        assertEquals(1, seen.recv());
        assertEquals(0, calls.get());
    }

    @Test
    void deletingASubscriptionEndsItsListenersAndForgetsItsMessages() throws Exception {
        Deliveries<Integer> unread = topic.deliveries("a");
        send(0, 3);
        assertTrue(topic.deleteSubscription("a"));
        assertNull(unread.chan().recvOrNull());
        assertFalse(topic.deleteSubscription("a"));
        assertThrows(NoListenersException.class, () -> topic.send(3));

        topic.listen("a", seen::send);
        topic.send(4);
        assertEquals(4, seen.recv());
    }

    @Test
    void deliveriesTakePartInASelect() throws Exception {
        Chan<Integer> idle = Chan.unbuffered();
        try (Deliveries<Integer> deliveries = topic.deliveries("a")) {
            topic.send(7);
            Delivery<Integer> delivery =
                    select(idle.onRecv(value -> null), deliveries.chan().onRecv(received -> received));
            assertEquals(7, delivery.value());
            assertEquals(1, delivery.attempt());
            assertTrue(delivery.ack());
            assertFalse(delivery.ack());
            assertFalse(delivery.nack(new Exception()));
        }
    }

    @Test
    void closingDeliveriesGivesBackExactlyTheUnanswered() throws Exception {
        List<Delivery<Integer>> held;
        try (Deliveries<Integer> deliveries = topic.deliveries("a")) {
            send(0, 6);
            held = take(deliveries.chan(), 3);
            Thread.currentThread().interrupt();
            assertTrue(held.get(1).ack());
            assertTrue(Thread.interrupted());
        }
        assertFalse(held.get(0).ack());

        topic.listen("a", seen::send);
        assertEquals(List.of(0, 2, 3, 4, 5), take(seen, 5));
    }

    private static final List<String> AWKWARD_NAMES = List.of(
            "a.b",
            "a_b",
            "a_2eb",
            "A.b",
            "*",
            ">",
            "Größe 1",
            "../x\\y\r\nPUB",
            "n".repeat(300),
            "n".repeat(299) + "m",
            "😀".repeat(256));

    @Test
    void awkwardTopicNamesAreSeparateTopics() throws Exception {
        List<Deliveries<String>> readers = new ArrayList<>();
        for (String name : AWKWARD_NAMES) {
            readers.add(broker.topic(name, String.class).deliveries("a"));
        }
        for (String name : AWKWARD_NAMES) {
            broker.topic(name, String.class).send(name);
        }
        for (int i = 0; i < readers.size(); i++) {
            assertEquals(AWKWARD_NAMES.get(i), readers.get(i).chan().recv().value());
        }
    }

    @Test
    void awkwardSubscriptionNamesAreSeparateAndComeBackInDeadLetters() throws Exception {
        for (String name : AWKWARD_NAMES) {
            topic.withRetry(attempt -> Optional.empty()).listen(name, FailureContract::refuse);
        }
        topic.send(1);
        List<String> givenUp = awaitDeadLetters(topic, AWKWARD_NAMES.size()).stream()
                .map(letter -> letter.subscription())
                .toList();
        assertEquals(sorted(AWKWARD_NAMES), sorted(givenUp));
    }

    @Test
    void badArgumentsAreRefused() {
        for (String name : List.of("", "n".repeat(1025), "half \ud83d")) {
            assertThrows(IllegalArgumentException.class, () -> broker.topic(name, String.class));
            assertThrows(IllegalArgumentException.class, () -> topic.listen(name, seen::send));
            assertThrows(IllegalArgumentException.class, () -> topic.deliveries(name));
            assertThrows(IllegalArgumentException.class, () -> topic.deleteSubscription(name));
        }
        assertThrows(IllegalArgumentException.class, () -> broker.topic("numbers", int.class));
        assertThrows(NullPointerException.class, () -> topic.send(null));
        assertThrows(NullPointerException.class, () -> topic.listen("a", null));
    }

    @Test
    void aSendOnAnInterruptedThreadSendsNothing() throws Exception {
        topic.listen("a", seen::send);
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> topic.send(1));
        topic.send(2);
        assertEquals(2, seen.recv());
    }

    @Test
    void openBuildsARecordOfNamedTopics() throws Exception {
        Shop shop = broker.open(Shop.class);
        var order = new Order(1L << 60, "Zoë", List.of("tea", "cups"));
        try (Deliveries<Order> orders = broker.topic("shop.orders", Order.class).deliveries("a")) {
            shop.orders().send(order);
            assertEquals(order, orders.chan().recv().value());
        }
        assertThrows(NoListenersException.class, () -> shop.notes().send("another topic"));
    }

    @Test
    void closingTheBrokerEndsListenersAndRefusesEverything() throws Exception {
        var busy = new CountDownLatch(1);
        Subscription listener = topic.listen("a", value -> {
            busy.countDown();
            Chan.never().recv();
        });
        Deliveries<Integer> deliveries = topic.deliveries("b");
        topic.send(1);
        busy.await();
        broker.close();

        assertNull(listener.done().recvOrNull());
        assertNull(deliveries.chan().recvOrNull());
        assertThrows(BrokerException.class, () -> topic.send(2));
        assertThrows(BrokerException.class, () -> topic.listen("a", seen::send));
        assertThrows(BrokerException.class, () -> topic.deleteSubscription("a"));
        assertThrows(BrokerException.class, () -> topic.deadLetters());
        assertThrows(BrokerException.class, () -> broker.topic("other", String.class));
    }
}
