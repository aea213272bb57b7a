package dev.chan.pubsub.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.RetryPolicy;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The part of {@link BrokerContract} about retries and dead letters. */
public abstract class FailureContract extends BrokerFixture {
    private static final RetryPolicy NO_RETRY = attempt -> Optional.empty();

    @Test
    void aListenerThatThrowsGetsTheMessageAgainByDefaultAndNoOtherDoes() throws Exception {
        var calls = new AtomicInteger();
        Chan<Integer> other = Chan.unbounded();
        topic.listen("steady", other::send);
        topic.listen("shaky", value -> {
            if (calls.incrementAndGet() == 1) {
                throw new AssertionError("even an Error");
            }
            seen.send(value);
        });
        topic.send(1);
        assertEquals(1, seen.recv());
        topic.send(2);
        assertEquals(List.of(1, 2), take(other, 2));
    }

    @Test
    void aMessageThatAlwaysFailsBacksOffAndBecomesADeadLetter() throws Exception {
        Chan<Long> failedAt = Chan.unbounded();
        RetryPolicy policy = attempt -> attempt < 3 ? Optional.of(Duration.ofMillis(40L * attempt)) : Optional.empty();
        topic.withRetry(policy).listen("a", value -> {
            if (value == 0) {
                failedAt.send(System.nanoTime());
                throw new IOException("no stock", new IllegalStateException("Größe\r\n+100%"));
            }
            seen.send(value);
        });
        send(0, 5);
        assertEquals(range(1, 5), take(seen, 4));

        DeadLetter<Integer> letter = awaitDeadLetters(topic, 1).getFirst();
        assertEquals(0, letter.value());
        assertEquals("a", letter.subscription());
        assertEquals(3, letter.attempts());
        assertEquals(
                "java.io.IOException: no stock\nCaused by: java.lang.IllegalStateException: Größe\r\n+100%",
                letter.error());
        assertEquals(3, failedAt.len());
        List<Long> times = take(failedAt, 3);
        assertTrue(times.get(1) - times.get(0) >= 39_000_000, times::toString);
        assertTrue(times.get(2) - times.get(1) >= 79_000_000, times::toString);
    }

    @Test
    void laterMessagesFlowWhileOneWaitsForEver() throws Exception {
        var failures = new AtomicInteger();
        topic.withRetry(attempt -> Optional.of(ChronoUnit.FOREVER.getDuration()))
                .listen("a", value -> {
                    if (value == 0) {
                        refuse(failures.incrementAndGet());
                    }
                    seen.send(value);
                });
        send(0, 50);
        assertEquals(range(1, 50), take(seen, 49));
        assertEquals(1, failures.get());
    }

    @Test
    void aRetryOutlivesItsListener() throws Exception {
        try (Deliveries<Integer> first =
                topic.withRetry(attempt -> Optional.of(Duration.ofMillis(100))).deliveries("a")) {
            topic.send(1);
            assertTrue(first.chan().recv().nack(new Exception()));
        }
        topic.listen("a", seen::send);
        assertEquals(1, seen.recv());
    }

    @Test
    void nackFollowsThePolicy() throws Exception {
        RetryPolicy twice = attempt -> attempt < 2 ? Optional.of(Duration.ofSeconds(-1)) : Optional.empty();
        try (Deliveries<Integer> deliveries = topic.withRetry(twice).deliveries("a")) {
            topic.send(5);
            for (int attempt = 1; attempt <= 2; attempt++) {
                Delivery<Integer> delivery = deliveries.chan().recv();
                assertEquals(attempt, delivery.attempt());
                assertTrue(delivery.nack(new Exception("try " + attempt)));
            }
        }
        assertEquals(
                List.of("java.lang.Exception: try 2"),
                topic.deadLetters().map(DeadLetter::error).toList());
    }

    @Test
    void aMessageOfAnotherTypeIsADeadLetterAtOnce() throws Exception {
        topic.listen("a", seen::send);
        broker.topic(topicName, String.class).send("seven");
        topic.send(8);
        assertEquals(8, seen.recv());

        DeadLetter<Integer> letter = awaitDeadLetters(topic, 1).getFirst();
        assertNull(letter.value());
        assertEquals(1, letter.attempts());
        assertTrue(letter.error().startsWith("cannot decode the message: "), letter.error());
        assertEquals(
                List.of("seven"),
                broker.topic(topicName, String.class)
                        .deadLetters()
                        .map(DeadLetter::value)
                        .toList());
    }

    @Test
    void aBrokenPolicyLosesNothing() throws Exception {
        topic.withRetry(attempt -> Optional.of(List.<Duration>of().get(attempt)))
                .listen("a", FailureContract::refuse);
        send(0, 2);
        for (DeadLetter<Integer> letter : awaitDeadLetters(topic, 2)) {
            assertTrue(letter.error().contains("refused " + letter.value()), letter.error());
            assertTrue(letter.error().contains("The retry policy failed"), letter.error());
        }
    }

    @Test
    void deadLettersStayUntilTheyAreDiscarded() throws Exception {
        assertEquals(0, topic.deadLetters().count());
        topic.withRetry(NO_RETRY).listen("a", FailureContract::refuse);
        send(0, 3);
        List<DeadLetter<Integer>> letters = awaitDeadLetters(topic, 3);
        topic.deleteSubscription("a");
        assertEquals(letters, topic.deadLetters().toList());

        assertTrue(topic.discard(letters.get(1)));
        assertFalse(topic.discard(letters.get(1)));
        assertEquals(List.of(0, 2), topic.deadLetters().map(DeadLetter::value).toList());
        assertTrue(topic.deadLetters().allMatch(topic::discard));
        assertEquals(0, topic.deadLetters().count());
    }
}
