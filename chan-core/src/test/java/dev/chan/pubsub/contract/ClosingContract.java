package dev.chan.pubsub.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.task.Go;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The part of {@link BrokerContract} about closing gracefully. */
public abstract class ClosingContract extends OperationsContract {
    private static final Duration AMPLE = Duration.ofDays(1);

    private final Chan<Integer> entered = Chan.unbounded();
    private final Chan<Void> gate = Chan.unbuffered();
    private final Chan<Boolean> closed = Chan.buffered(1);

    private void waitAtTheGate(int value) throws InterruptedException {
        entered.send(value);
        gate.recvOrNull();
        seen.send(value);
    }

    @Test
    void aCallUnderWayFinishesAndNoOtherStarts() throws Exception {
        Subscription busy = topic.listen("a", this::waitAtTheGate);
        Subscription idle = broker.topic(topicName + "-idle", Integer.class).listen("a", seen::send);
        send(0, 5);
        entered.recv();
        Go.go(() -> closed.send(Subscription.closeAllGracefully(List.of(busy, idle), AMPLE)));
        assertNull(idle.done().recvOrNull());
        assertEquals(0, closed.len());

        gate.close();
        assertTrue(closed.recv());
        assertTrue(busy.done().isClosed());
        assertEquals(1, seen.len());
        topic.listen("a", seen::send);
        assertEquals(range(0, 5), take(seen, 5));
    }

    @Test
    void aCallThatOutlastsTheGraceIsInterruptedAndItsMessageGoesBack() throws Exception {
        Subscription stuck = topic.withRetry(attempt -> Optional.empty()).listen("a", this::waitAtTheGate);
        topic.send(1);
        entered.recv();
        assertThrows(IllegalArgumentException.class, () -> stuck.closeGracefully(Duration.ofSeconds(-1)));
        assertFalse(stuck.closeGracefully(Duration.ofMillis(20)));
        assertNull(stuck.done().recvOrNull());

        topic.listen("a", seen::send);
        assertEquals(1, seen.recv());
        assertEquals(0, topic.deadLetters().count());
    }

    @Test
    void aDeliveryThatIsOutCanStillBeAcknowledged() throws Exception {
        Deliveries<Integer> deliveries = topic.deliveries("a");
        topic.send(0);
        Delivery<Integer> out = deliveries.chan().recv();
        Go.go(() -> closed.send(deliveries.closeGracefully(AMPLE)));
        assertNull(deliveries.chan().recvOrNull());
        topic.send(1);
        assertTrue(out.ack());
        assertTrue(closed.recv());

        topic.listen("a", seen::send);
        assertEquals(1, seen.recv());
    }

    @Test
    void anUnansweredDeliveryGoesBackAfterTheGrace() throws Exception {
        Deliveries<Integer> deliveries = topic.deliveries("a");
        topic.send(0);
        Delivery<Integer> out = deliveries.chan().recv();
        assertFalse(deliveries.closeGracefully(Duration.ofMillis(20)));
        assertFalse(out.ack());

        topic.listen("a", seen::send);
        assertEquals(0, seen.recv());
    }

    @Test
    void anIdleListenerNeedsNoGrace() {
        Subscription idle = topic.listen("a", seen::send);
        assertTrue(idle.closeGracefully(Duration.ZERO));
        assertTrue(idle.done().isClosed());
    }

    @Test
    void aListenerThatClosesTheBrokerDoesNotWaitForItself() throws Exception {
        topic.listen("a", value -> closed.send(broker.closeGracefully(AMPLE)));
        topic.send(1);
        assertTrue(closed.recv());
    }

    @Test
    void aCallCanStillSendWhileItsBrokerCloses() throws Exception {
        Topic<Integer> next = broker.topic(topicName + "-next", Integer.class);
        Subscription idle = next.listen("a", value -> {});
        topic.listen("a", value -> {
            entered.send(value);
            gate.recvOrNull();
            next.send(value);
            seen.send(value);
        });
        topic.send(1);
        entered.recv();
        Go.go(() -> closed.send(broker.closeGracefully(ChronoUnit.FOREVER.getDuration())));
        assertNull(idle.done().recvOrNull());
        assertThrows(BrokerException.class, () -> topic.listen("late", seen::send));

        gate.close();
        assertTrue(closed.recv());
        assertEquals(1, seen.len());
        assertThrows(BrokerException.class, () -> topic.send(2));
    }

    /** No call ends until all have been interrupted, so a close that waited for each in turn would outlast the test. */
    @ParameterizedTest
    @ValueSource(strings = {"close", "closeGracefully", "deleteSubscription"})
    void listenersAreStoppedTogether(String how) throws Exception {
        int listeners = 30;
        var interrupted = new CountDownLatch(listeners);
        List<Subscription> all = new ArrayList<>();
        for (int i = 0; i < listeners; i++) {
            all.add(topic.listen("a", value -> {
                try {
                    waitAtTheGate(value);
                } finally {
                    interrupted.countDown();
                    interrupted.await();
                }
            }));
            topic.send(i);
            entered.recv();
        }
        switch (how) {
            case "close" -> broker.close();
            case "closeGracefully" -> assertFalse(broker.closeGracefully(Duration.ZERO));
            default -> assertTrue(topic.deleteSubscription("a"));
        }
        for (Subscription each : all) {
            assertNull(each.done().recvOrNull());
        }
    }

    /** A retry policy that waits stands for a dead letter that is being stored in an outage. */
    @Test
    void aListenerThatIsSettlingHoldsUpNoOtherAndIsNotCutShort() throws Exception {
        var outage = new Semaphore(0);
        var settling = new CountDownLatch(1);
        Chan<Boolean> cutShort = Chan.buffered(1);
        Subscription slow = topic.withRetry(attempt -> {
                    settling.countDown();
                    outage.acquireUninterruptibly();
                    var unused = cutShort.trySend(Thread.currentThread().isInterrupted());
                    return Optional.empty();
                })
                .listen("a", value -> {
                    throw new IllegalStateException("failed on purpose");
                });
        Subscription busy = topic.listen("b", this::waitAtTheGate);
        try {
            topic.send(1);
            settling.await();
            entered.recv();
            Go.go(() -> closed.send(Subscription.closeAllGracefully(List.of(slow, busy), Duration.ZERO)));
            assertNull(busy.done().recvOrNull());
        } finally {
            outage.release();
        }
        assertFalse(cutShort.recv());
        assertFalse(closed.recv());
        assertNull(slow.done().recvOrNull());
        assertEquals(1, topic.deadLetters().count());
    }
}
