package dev.chan.nats;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Topic;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The program that wrote src/test/resources/store-0911b2c. It ran with the library of commit 0911b2c, against
 * nats-server 2.9.10, which was then stopped in an orderly way. Never write that folder with a later library.
 */
final class ReleasedStore {
    enum Size {
        SMALL("small"),
        UP("DOWN"),
        DOWN("UP");

        private final String label;

        Size(String label) {
            this.label = label;
        }

        @Override
        public String toString() {
            return label;
        }
    }

    sealed interface Event {}

    record Order(
            long id,
            String item,
            Size size,
            Map<Size, Integer> counts,
            BigDecimal price,
            Instant placed,
            OffsetDateTime due,
            ZonedDateTime start,
            Optional<String> note,
            Map<String, Object> extra)
            implements Event {}

    static final String TOPIC = "Shop.orders";

    static final List<Order> ORDERS = Stream.of(Size.values())
            .map(size -> new Order(
                    1L << 60,
                    "Tee für 2",
                    size,
                    Map.of(size, 2),
                    new BigDecimal("1.50"),
                    Instant.parse("2026-01-02T03:04:05.000000006Z"),
                    OffsetDateTime.parse("2026-03-01T00:30+09:00"),
                    ZonedDateTime.parse("2026-03-01T00:30-03:30"),
                    Optional.empty(),
                    Map.of("exact", new BigDecimal("12345678901234567.89"), "rough", 0.1)))
            .toList();

    private ReleasedStore() {}

    /** "Idle" has read nothing. "busy" has acknowledged the first order, given up the second, and closed on the third. */
    public static void main(String[] args) throws InterruptedException {
        try (Broker broker = NatsBroker.connect(args[0])) {
            Topic<Order> orders = broker.topic(TOPIC, Order.class).withRetry(attempt -> Optional.empty());
            orders.deliveries("Idle").close();
            try (Deliveries<Order> busy = orders.deliveries("busy")) {
                for (Order order : ORDERS) {
                    orders.send(order);
                }
                busy.chan().recv().ack();
                busy.chan().recv().nack(new Exception("keine Größe"));
                busy.chan().recv();
            }
        }
    }
}
