package dev.chan.nats;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TypeOf;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The program that wrote src/test/resources/store-3c89003. It ran with the library of commit 3c89003, against
 * nats-server 2.9.10, which was then stopped in an orderly way. Never write that folder with a later library.
 */
final class SecondReleasedStore {
    sealed interface Event {}

    record Paid(ReleasedStore.Size size, ZonedDateTime at) implements Event {}

    record Cancelled(String reason) implements Event {}

    static final TypeOf<List<Event>> TYPE = new TypeOf<List<Event>>() {};

    static final List<List<Event>> BATCHES = Stream.of(ReleasedStore.Size.values())
            .map(size -> List.<Event>of(
                    new Paid(size, ZonedDateTime.parse("2026-03-01T00:30+09:00[Asia/Tokyo]")),
                    new Cancelled("zu spät")))
            .toList();

    private SecondReleasedStore() {}

    /**
     * "Idle" has read nothing. "busy" has given up the first two batches and acknowledged the third, and the first has been
     * redelivered to it, which leaves a note.
     */
    public static void main(String[] args) throws InterruptedException {
        try (Broker broker = NatsBroker.connect(args[0])) {
            Topic<List<Event>> events = broker.topic("events", TYPE).withRetry(attempt -> Optional.empty());
            events.deliveries("Idle").close();
            try (Deliveries<List<Event>> busy = events.deliveries("busy")) {
                events.sendAll(BATCHES);
                busy.chan().recv().nack(new Exception("first"));
                busy.chan().recv().nack(new Exception("keine Größe"));
                busy.chan().recv().ack();
            }
            events.redeliver(events.deadLetters().findFirst().orElseThrow());
        }
    }
}
