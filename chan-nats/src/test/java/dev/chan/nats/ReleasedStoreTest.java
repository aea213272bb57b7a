package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TypeOf;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What each release stored opens whole. */
@Timeout(120)
class ReleasedStoreTest {
    private static final List<ReleasedStore.Order> ORDERS = ReleasedStore.ORDERS;

    @Test
    void messagesSubscriptionsAndDeadLettersOpenWhole(@TempDir Path folder) throws Exception {
        copy(
                Path.of(getClass().getResource("/store-0911b2c").toURI()),
                folder.resolve("jetstream").resolve("$G"));
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), PATIENT)) {
            Topic<ReleasedStore.Order> orders = broker.topic(ReleasedStore.TOPIC, ReleasedStore.Order.class);
            Deliveries<ReleasedStore.Order> idle = orders.deliveries("Idle");
            for (ReleasedStore.Order order : ORDERS) {
                assertEquals(order, idle.chan().recv().value());
            }
            Deliveries<ReleasedStore.Order> busy = orders.deliveries("busy");
            assertEquals(ORDERS.get(2), busy.chan().recv().value());

            List<DeadLetter<ReleasedStore.Order>> letters = orders.deadLetters().toList();
            assertEquals(1, letters.size());
            DeadLetter<ReleasedStore.Order> letter = letters.getFirst();
            assertEquals(
                    List.of("busy", 1, "java.lang.Exception: keine Größe", ORDERS.get(1)),
                    List.of(letter.subscription(), letter.attempts(), letter.error(), letter.value()));
            assertTrue(orders.redeliver(letter));
            assertEquals(ORDERS.get(1), busy.chan().recv().value());
        }
    }

    @Test
    void soDoTheSecondReleasesGenericTypesRedeliveriesAndNotes(@TempDir Path folder) throws Exception {
        copy(
                Path.of(getClass().getResource("/store-3c89003").toURI()),
                folder.resolve("jetstream").resolve("$G"));
        var batches = SecondReleasedStore.BATCHES;
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), PATIENT)) {
            var events = broker.topic("events", SecondReleasedStore.TYPE);
            assertEquals(OptionalLong.of(3), events.backlog("Idle"));
            var idle = events.deliveries("Idle").chan();
            for (var batch : batches) {
                assertEquals(batch, idle.recv().value());
            }

            var envelopes = broker.topic("events", new TypeOf<Envelope<List<SecondReleasedStore.Event>>>() {});
            var busy = envelopes.deliveries("busy").chan();
            assertEquals(batches.get(0), busy.recv().value().value());
            var letters = envelopes.deadLetters().toList();
            assertEquals(1, letters.size());
            var letter = letters.getFirst();
            assertEquals(
                    List.of(2L, "busy", 1, "java.lang.Exception: keine Größe", batches.get(1)),
                    List.of(
                            letter.id(),
                            letter.subscription(),
                            letter.attempts(),
                            letter.error(),
                            letter.value().value()));

            assertTrue(envelopes.redeliver(letter));
            var again = busy.recv().value();
            assertEquals(List.of(letter.value().id(), batches.get(1)), List.of(again.id(), again.value()));
        }
    }

    private static void copy(Path from, Path to) throws IOException {
        Files.createDirectories(to.getParent());
        try (Stream<Path> files = Files.walk(from)) {
            for (Path file : files.toList()) {
                Files.copy(file, to.resolve(from.relativize(file).toString()));
            }
        }
    }
}
