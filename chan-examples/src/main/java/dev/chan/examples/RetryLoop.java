package dev.chan.examples;

import dev.chan.Time;
import dev.chan.pubsub.DeliveryException;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import java.time.Duration;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** A direct topic gives a listener's failure back to the sender. The sender's retry policy is a closure with state. */
final class RetryLoop {
    private interface Retry {
        /** Waits before the next attempt, or throws the failure when the attempts are used up. */
        void after(DeliveryException failure) throws InterruptedException;
    }

    private RetryLoop() {}

    public static void main(String[] args) throws InterruptedException {
        Topic<String> mail = Topic.direct();
        var calls = new AtomicInteger();
        Subscription mailbox = mail.listen("mailbox", letter -> {
            if (calls.incrementAndGet() <= 3) {
                throw new IllegalStateException("the mailbox is busy");
            }
            System.out.println("delivered: " + letter);
        });
        try (mailbox) {
            send(mail, "hello", backoff(Duration.ofMillis(10), 5));
        }
    }

    private static <T> void send(Topic<T> topic, T value, Retry retry) throws InterruptedException {
        while (true) {
            try {
                topic.send(value);
                return;
            } catch (DeliveryException failure) {
                retry.after(failure);
            }
        }
    }

    /** Each call of the result waits twice as long as the one before. */
    private static Retry backoff(Duration first, int retries) {
        Iterator<Duration> delays = Stream.iterate(first, delay -> delay.multipliedBy(2))
                .limit(retries)
                .iterator();
        return failure -> {
            if (!delays.hasNext()) {
                throw failure;
            }
            Duration delay = delays.next();
            System.out.println("failed; trying again in " + delay.toMillis() + " ms");
            Time.sleep(delay);
        };
    }
}
