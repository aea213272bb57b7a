package dev.chan.pubsub;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.internal.park.WaitState;
import dev.chan.pubsub.contract.BrokerFixture;
import dev.chan.task.Go;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** The in-memory broker with room for two messages. */
class BackpressureTest extends BrokerFixture {
    private final Chan<Object> outcome = Chan.buffered(1);

    @Override
    protected Broker newBroker() {
        return Broker.inMemory(2);
    }

    /** Fills the topic with 0 and 1, and returns the thread that then waits to send 2. */
    private Thread blockASender() throws Exception {
        send(0, 2);
        Thread sender = Go.go(() -> {
            try {
                topic.send(2);
                outcome.trySend("sent");
            } catch (InterruptedException | RuntimeException failure) {
                outcome.trySend(failure);
            }
        });
        await(() -> LockSupport.getBlocker(sender) instanceof WaitState || outcome.len() > 0);
        assertEquals(0, outcome.len(), "the send did not wait");
        return sender;
    }

    @Test
    void closingAListenerBesideABlockedSenderLosesNothing() throws Exception {
        Subscription stuck = topic.listen("a", value -> Chan.never().recv());
        blockASender();
        stuck.close();
        assertEquals(0, outcome.len());

        topic.listen("a", seen::send);
        assertEquals(range(0, 3), take(seen, 3));
        assertEquals("sent", outcome.recv());
    }

    @Test
    void anInterruptedSendReachesNoSubscription() throws Exception {
        topic.listen("quick", seen::send);
        topic.deliveries("slow");
        blockASender().interrupt();
        assertInstanceOf(InterruptedException.class, outcome.recv());

        topic.deleteSubscription("slow");
        topic.send(3);
        assertEquals(List.of(0, 1, 3), take(seen, 3));
    }

    @Test
    void deletingTheLastSubscriptionReleasesTheSender() throws Exception {
        topic.deliveries("a");
        blockASender();
        topic.deleteSubscription("a");
        assertInstanceOf(NoListenersException.class, outcome.recv());
    }

    @Test
    void closingTheBrokerReleasesTheSender() throws Exception {
        topic.deliveries("a");
        blockASender();
        broker.close();
        assertInstanceOf(BrokerException.class, outcome.recv());
    }

    @Test
    void messagesThatWaitForARetryKeepTheirPlaceUntilTheSubscriptionIsDeleted() throws Exception {
        topic.listen("quick", seen::send);
        topic.withRetry(attempt -> Optional.of(Duration.ofDays(1))).listen("failing", BackpressureTest::refuse);
        blockASender();
        topic.deleteSubscription("failing");
        assertEquals("sent", outcome.recv());
        assertEquals(range(0, 3), take(seen, 3));
    }

    @Test
    void subscriptionsThatComeAndGoLeaveTheCapacityExact() throws Exception {
        topic.listen("steady", seen::send);
        Topic<Integer> retrying =
                topic.withRetry(attempt -> attempt < 3 ? Optional.of(Duration.ZERO) : Optional.empty());
        try (var group = new WaitGroup()) {
            group.go(() -> send(0, 2000));
            group.go(() -> {
                for (int round = 0; round < 200; round++) {
                    retrying.deliveries("passing");
                    retrying.listen("passing", value -> {
                        if (value % 2 == 0) {
                            throw new InterruptedException();
                        }
                    });
                    assertTrue(topic.deleteSubscription("passing"));
                }
            });
            group.await();
        }
        assertEquals(range(0, 2000), take(seen, 2000));
        topic.deliveries("unread");
        blockASender();
    }

    @Test
    void aRunThatUsesABrokerStillReportsItsOwnLeaks() {
        topic.listen("a", seen::send);
        assertThrows(
                GoroutineLeakException.class,
                () -> Go.runWithoutLeaks(() -> {
                    topic.send(1);
                    Go.go(() -> Chan.never().recv());
                }));
    }

    @Test
    void aBrokerWithNoRoomIsRefused() {
        assertThrows(IllegalArgumentException.class, () -> Broker.inMemory(0));
    }
}
