package dev.chan.pubsub;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.pubsub.contract.BrokerContract;
import java.lang.ref.WeakReference;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

class MemoryBrokerTest extends BrokerContract {
    @Override
    protected Broker newBroker() {
        return Broker.inMemory();
    }

    /** Only the broker's table of topics holds the name, so the topic has gone when the name has. */
    @Test
    void aTopicIsFreedWithItsLastSubscriptionAndDeadLetter() throws Exception {
        WeakReference<String> name = useAndLeave(String.join("", "rep", "lies"));
        System.gc();
        assertFalse(name.refersTo(null));
        Topic<Integer> again = broker.topic("replies", Integer.class);
        assertTrue(again.deadLetters().allMatch(again::discard));
        await(() -> {
            System.gc();
            return name.refersTo(null);
        });
        again.listen("a", seen::send);
        again.send(2);
        assertEquals(2, seen.recv());
    }

    private WeakReference<String> useAndLeave(String name) throws InterruptedException {
        Topic<Integer> replies = broker.topic(name, Integer.class);
        try (Deliveries<Integer> inbox = replies.deliveries("caller")) {
            replies.send(1);
            inbox.chan().recv().nack(new NonRetryableException("no"));
        }
        replies.deleteSubscription("caller");
        return new WeakReference<>(name);
    }

    @Test
    void aListenerMayDeleteTheLastSubscription() throws Exception {
        Subscription last = topic.listen("a", value -> topic.deleteSubscription("a"));
        topic.send(1);
        assertNull(last.done().recvOrNull());
        assertThrows(NoListenersException.class, () -> topic.send(2));
    }

    @Test
    void aSecondSendOfAnIdDoesNotWaitForASlot() throws Exception {
        try (Broker tiny = Broker.inMemory(1)) {
            Topic<Envelope<Integer>> full = tiny.topic("t", new TypeOf<Envelope<Integer>>() {});
            full.deliveries("a").close();
            Envelope<Integer> one = Envelope.of(1);
            full.send(one);
            full.send(one);
            assertEquals(OptionalLong.of(1), full.backlog("a"));
        }
    }
}
