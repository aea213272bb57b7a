package dev.chan.pubsub;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class DirectTopicTest {
    private final Topic<Integer> topic = Topic.direct();
    private final List<String> calls = new ArrayList<>();

    private Subscription listen(String name) {
        return topic.listen(name, value -> calls.add(name + value));
    }

    @Test
    void everyListenerRunsInsideSendInOrder() throws Exception {
        Thread sender = Thread.currentThread();
        listen("b");
        listen("a");
        listen("b");
        topic.listen("c", value -> assertSame(sender, Thread.currentThread()));
        topic.send(1);
        assertEquals(List.of("b1", "a1", "b1"), calls);
    }

    @Test
    void sendWithNoListenerIsRefused() {
        assertThrows(NoListenersException.class, () -> topic.send(1));
        listen("a").close();
        assertThrows(NoListenersException.class, () -> topic.send(1));
        assertThrows(NullPointerException.class, () -> topic.send(null));
    }

    @Test
    void everyListenerIsTriedAndTheFirstFailureIsTheCause() {
        var first = new IOException();
        var second = new AssertionError();
        topic.listen("a\nb", value -> {
            throw first;
        });
        topic.listen("c", value -> {
            throw second;
        });
        listen("d");

        var failed = assertThrows(DeliveryException.class, () -> topic.send(1));
        assertSame(first, failed.getCause());
        assertArrayEquals(new Throwable[] {second}, failed.getSuppressed());
        assertEquals("listener \"a\\u000ab\" failed", failed.getMessage());
        assertEquals(List.of("d1"), calls);
    }

    @Test
    void anInterruptedListenerLeavesTheSendersFlagSet() {
        topic.listen("a", value -> {
            throw new InterruptedException();
        });
        assertThrows(DeliveryException.class, () -> topic.send(1));
        assertThrows(InterruptedException.class, () -> topic.send(2));
    }

    @Test
    void aClosedListenerIsNeverCalledAgainEvenByTheSendThatClosedIt() throws Exception {
        var third = new AtomicReference<Subscription>();
        Subscription first = listen("a");
        topic.listen("b", value -> third.get().close());
        third.set(listen("c"));
        listen("d");
        first.close();
        topic.send(1);
        assertEquals(List.of("d1"), calls);
        assertNull(first.done().recvOrNull());
    }

    @Test
    void aListenerMaySendAndCloseItself() throws Exception {
        var self = new AtomicReference<Subscription>();
        self.set(topic.listen("once", value -> {
            self.get().close();
            topic.send(value + 1);
        }));
        listen("a");
        topic.send(1);
        assertEquals(List.of("a2", "a1"), calls);
    }

    @Test
    void cancellingTheContextCountsAtOnce() throws Exception {
        Go.runWithoutLeaks(() -> {
            Context context = Context.background().withCancel();
            Subscription listener = topic.listen(context, "a", value -> calls.add("a" + value));
            Deliveries<Integer> deliveries = topic.deliveries(context, "b");
            context.cancel();
            assertThrows(NoListenersException.class, () -> topic.send(1));
            assertNull(listener.done().recvOrNull());
            assertNull(deliveries.chan().recvOrNull());
        });
    }

    @Test
    void deletingANameClosesItsListeners() throws Exception {
        listen("a");
        listen("a");
        listen("b");
        assertTrue(topic.deleteSubscription("a"));
        assertFalse(topic.deleteSubscription("a"));
        topic.send(1);
        assertEquals(List.of("b1"), calls);
    }

    @Test
    void theSenderGetsTheAnswerToEachDelivery() throws Exception {
        var refusal = new IOException();
        Go.runWithoutLeaks(() -> {
            Deliveries<Integer> deliveries = topic.deliveries("a");
            Go.go(() -> {
                assertTrue(deliveries.chan().recv().ack());
                assertTrue(deliveries.chan().recv().nack(refusal));
                Delivery<Integer> unanswered = deliveries.chan().recv();
                deliveries.close();
                assertFalse(unanswered.ack());
            });
            topic.send(1);
            assertSame(
                    refusal,
                    assertThrows(DeliveryException.class, () -> topic.send(2)).getCause());
            assertInstanceOf(
                    CancellationException.class,
                    assertThrows(DeliveryException.class, () -> topic.send(3)).getCause());
        });
    }

    @Test
    void listenersThatComeAndGoOnManyThreadsMissNothing() throws Exception {
        var steady = new AtomicInteger();
        topic.listen("steady", value -> steady.incrementAndGet());
        try (var group = new WaitGroup()) {
            for (int id : List.of(0, 1, 2, 3)) {
                group.go(() -> {
                    var own = new AtomicInteger();
                    for (int round = 1; round <= 2000; round++) {
                        Subscription passing = topic.listen("passing", value -> own.addAndGet(value == id ? 1 : 0));
                        topic.send(id);
                        passing.close();
                        topic.send(id);
                        assertEquals(round, own.get());
                    }
                });
            }
            group.await();
        }
        assertEquals(16_000, steady.get());
    }

    @Test
    void aBatchGoesOnPastAFailureAndNothingIsBacklogged() throws Exception {
        Topic<Integer> numbers = Topic.direct();
        assertEquals(OptionalLong.empty(), numbers.backlog("a"));
        numbers.listen("a", number -> assertEquals(1, number % 2));
        assertEquals(
                List.of(true, false, true),
                numbers.sendAll(List.of(1, 2, 3)).stream()
                        .map(SendOutcome::isSent)
                        .toList());
        assertEquals(OptionalLong.of(0), numbers.backlog("a"));
    }

    @Test
    void aGracefulCloseWaitsForADeliveryThatIsOut() throws Exception {
        Simulation.explore(50, () -> {
            Topic<Integer> numbers = Topic.direct();
            Deliveries<Integer> deliveries = numbers.deliveries("a");
            try (var group = new WaitGroup()) {
                group.go(() -> numbers.send(1));
                Delivery<Integer> out = deliveries.chan().recv();
                group.go(() -> assertTrue(deliveries.closeGracefully(Duration.ofDays(1))));
                Simulation.settle();
                assertEquals(OptionalLong.empty(), numbers.backlog("a"));
                assertTrue(out.ack());
                group.await();
            }
        });
    }

    @Test
    void listenersKeepTheirOrderWhileMostComeAndGo() throws Exception {
        Topic<Integer> bus = Topic.direct();
        List<Integer> called = new ArrayList<>();
        List<Integer> staying = new ArrayList<>();
        for (int i = 0; i < 100; i++) {
            int number = i;
            Subscription each = bus.listen("name" + i % 3, value -> called.add(number));
            if (i % 7 == 0) {
                staying.add(i);
            } else {
                each.close();
                each.close();
            }
        }
        assertTrue(bus.deleteSubscription("name1"));
        staying.removeIf(number -> number % 3 == 1);
        bus.send(0);
        assertEquals(staying, called);
    }
}
