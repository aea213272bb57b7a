package dev.chan.pubsub.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Listener;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The part of {@link BrokerContract} about listeners beneath {@link Go#run}. */
public abstract class RunContract extends FailureContract {
    // The deadlock detector reports within half a second, so these waits outlast it.
    private static final Duration PAST_THE_DETECTOR = Duration.ofMillis(700);

    @Test
    void waitingForABrokerIsNoDeadlock() throws Exception {
        Topic<Integer> slowRetry = topic.withRetry(attempt -> Optional.of(PAST_THE_DETECTOR));
        Chan<Integer> fromIdle = Chan.unbuffered();
        Chan<Integer> fromOutside = Chan.unbuffered();
        Chan<Integer> fromInside = Chan.unbuffered();
        Topic<Integer> idle = broker.topic(topicName + "-idle", Integer.class);
        Topic<Integer> outside = broker.topic(topicName + "-outside", Integer.class)
                .withRetry(attempt -> Optional.of(PAST_THE_DETECTOR));
        outside.listen("a", failingOnce(fromOutside));
        Deliveries<Integer> deliveries = idle.deliveries("channel");
        var listening = new CountDownLatch(2);

        // Each case has a run of its own, in which nothing else is alive.
        try (var runs = new WaitGroup()) {
            runs.go(() -> Go.run(() -> assertEquals(1, deliveries.chan().recv().value())));
            runs.go(() -> Go.run(() -> {
                idle.listen("listener", fromIdle::send);
                listening.countDown();
                assertEquals(1, fromIdle.recv());
            }));
            runs.go(() -> Go.run(() -> {
                slowRetry.listen("a", failingOnce(fromInside));
                listening.countDown();
                assertEquals(2, fromInside.recv());
            }));
            runs.go(() -> Go.run(() -> {
                outside.send(3);
                assertEquals(3, fromOutside.recv());
            }));
            listening.await();
            topic.send(2);
            Thread.sleep(PAST_THE_DETECTOR);
            idle.send(1);
            runs.await();
        }
    }

    private static Listener<Integer> failingOnce(Chan<Integer> out) {
        var calls = new AtomicInteger();
        return value -> {
            if (calls.incrementAndGet() == 1) {
                refuse(value);
            }
            out.send(value);
        };
    }

    @Test
    void closedSubscriptionsLeaveNoGoroutineAndOpenOnesEndWithTheirRun() throws Exception {
        Chan<Subscription> leftOpen = Chan.buffered(1);
        Go.runWithoutLeaks(() -> {
            try (Deliveries<Integer> deliveries = topic.deliveries(Context.background(), "a")) {
                topic.send(1);
                assertTrue(deliveries.chan().recv().ack());
            }
        });
        Go.run(() -> leftOpen.send(topic.listen("a", seen::send)));
        assertNull(leftOpen.recv().done().recvOrNull());
    }
}
