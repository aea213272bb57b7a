package dev.chan.pubsub.contract;

import static org.junit.jupiter.api.Assertions.fail;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/** A new broker and an unused topic for each test. */
@Timeout(120)
public abstract class BrokerFixture {
    private static final AtomicInteger TOPICS = new AtomicInteger();

    protected final String topicName = "numbers-" + TOPICS.incrementAndGet();
    protected final Chan<Integer> seen = Chan.unbounded();
    protected Broker broker;
    protected Topic<Integer> topic;

    protected abstract Broker newBroker() throws Exception;

    @BeforeEach
    void openBroker() throws Exception {
        broker = newBroker();
        topic = broker.topic(topicName, Integer.class);
    }

    @AfterEach
    void closeBroker() {
        if (broker != null) {
            broker.close();
        }
    }

    protected void send(int from, int to) throws InterruptedException {
        for (int value = from; value < to; value++) {
            topic.send(value);
        }
    }

    /** A listener that always fails. */
    protected static void refuse(Object value) {
        fail("refused " + value);
    }

    protected static List<Integer> range(int from, int to) {
        return IntStream.range(from, to).boxed().toList();
    }

    protected static <T> List<T> take(RecvChan<T> channel, int count) throws InterruptedException {
        List<T> taken = new ArrayList<>();
        while (taken.size() < count) {
            taken.add(channel.recv());
        }
        return taken;
    }

    protected static <T extends Comparable<T>> List<T> sorted(List<T> values) {
        return values.stream().sorted().toList();
    }

    protected static <T> List<DeadLetter<T>> awaitDeadLetters(Topic<T> topic, int count) throws Exception {
        await(() -> topic.deadLetters().count() >= count);
        return topic.deadLetters().toList();
    }

    /** Waits for a state, until the test's timeout. */
    public static void await(Callable<Boolean> state) throws Exception {
        while (!state.call()) {
            Thread.sleep(5);
        }
    }
}
