package dev.chan.pubsub;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A mechanism that implements only what the first release asked for. */
@Timeout(60)
class OwnMechanismTest {
    private static final class OwnBroker implements Broker {
        private final Broker inner = Broker.inMemory();

        @Override
        public <T> TopicStore<T> store(String name, Class<T> type) {
            return new OwnStore<>(inner.store(name, type));
        }

        @Override
        public void close() {
            inner.close();
        }
    }

    private record OwnStore<T>(TopicStore<T> inner) implements TopicStore<T> {
        @Override
        public boolean append(T value) throws InterruptedException {
            if (value.equals("bad")) {
                throw new BrokerException("refused");
            }
            return inner.append(value);
        }

        @Override
        public Feed<T> attach(String subscription, Subscription reader) {
            return inner.attach(subscription, reader);
        }

        @Override
        public boolean delete(String subscription) {
            return inner.delete(subscription);
        }

        @Override
        public Stream<DeadLetter<T>> deadLetters() {
            return inner.deadLetters();
        }

        @Override
        public boolean discard(long id) {
            return inner.discard(id);
        }
    }

    @Test
    void itGetsBatchesAndGracefulListenersAndNamesWhatItLacks() throws Exception {
        try (Broker broker = new OwnBroker()) {
            Topic<String> topic = broker.topic("words", new TypeOf<String>() {}).withRetry(attempt -> Optional.empty());
            Deliveries<String> words = topic.deliveries("a");
            assertEquals(
                    List.of(true, false, true),
                    topic.sendAll(List.of("one", "bad", "two")).stream()
                            .map(SendOutcome::isSent)
                            .toList());
            assertTrue(words.chan().recv().nack(new Exception()));
            assertTrue(words.closeGracefully(Duration.ofDays(1)));

            DeadLetter<String> letter = topic.deadLetters().findFirst().orElseThrow();
            assertThrows(UnsupportedOperationException.class, () -> topic.redeliver(letter));
            assertThrows(UnsupportedOperationException.class, () -> topic.backlog("a"));
            assertThrows(
                    UnsupportedOperationException.class,
                    () -> broker.topic("words", new TypeOf<Envelope<String>>() {}));
            assertThrows(UnsupportedOperationException.class, () -> broker.closeGracefully(Duration.ZERO));
            assertThrows(IllegalArgumentException.class, () -> broker.topic("lists", new TypeOf<List<String>>() {}));
        }
    }
}
