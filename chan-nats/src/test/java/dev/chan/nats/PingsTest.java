package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** jnats pairs pongs with pings by counting, and drops a connection that has more than a few pings out. */
@Timeout(120)
class PingsTest extends FreshServerFixture {
    @Test
    void aConnectionThatHasLostAPingStillListensAndSends() throws Exception {
        try (Broker broker = NatsBroker.connect(bare, PATIENT)) {
            loseAPing();
            Topic<Integer> topic = broker.topic("t", Integer.class);
            Deliveries<Integer> deliveries = topic.deliveries("a");
            topic.send(1);
            assertEquals(1, deliveries.chan().recv().value());
            bare.forceReconnect(); // Or the listener's end would wait a while for its pong.
        }
    }

    /** The first to end waits for its pong in vain, so the others' turns do not come. */
    @Test
    void listenersThatEndWithoutAPongGiveTheirMessagesBack() throws Exception {
        List<String> names = List.of("a", "b", "c", "d");
        NatsOptions options = PATIENT.withTimeout(Duration.ofSeconds(12)).withAckWait(Duration.ofHours(1));
        try (Broker broker = NatsBroker.connect(bare, options)) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            List<Deliveries<Integer>> listeners =
                    names.stream().map(topic::deliveries).toList();
            topic.send(1);
            for (Deliveries<Integer> listener : listeners) {
                assertEquals(1, listener.chan().recv().value());
            }
            loseAPing();
            try (var group = new WaitGroup()) {
                for (Deliveries<Integer> listener : listeners) {
                    group.go(() -> {
                        listener.close();
                        listener.done().recvOrNull();
                    });
                }
                group.await();
            }
        }
        try (Broker later = NatsBroker.connect(server.url(), PATIENT)) {
            for (String name : names) {
                assertEquals(
                        1,
                        later.topic("t", Integer.class)
                                .deliveries(name)
                                .chan()
                                .recv()
                                .value());
            }
        }
    }

    /** A reconnection does it by chance, and an interrupt every time. */
    private void loseAPing() {
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> bare.flush(Duration.ofMinutes(1)));
        assertThrows(TimeoutException.class, () -> bare.flush(Duration.ofMillis(200)));
    }

    @Test
    void listenersThatEndTogetherLeaveTheirConnectionWhole() throws Exception {
        List<Broker> brokers = new ArrayList<>();
        List<Subscription> listeners = new ArrayList<>();
        try {
            for (int i = 0; i < 8; i++) {
                brokers.add(NatsBroker.connect(bare, PATIENT));
                Topic<Integer> topic = brokers.getLast().topic("t", Integer.class);
                for (int j = 0; j < 8; j++) {
                    listeners.add(topic.listen("a", number -> {}));
                }
            }
            assertTrue(Subscription.closeAllGracefully(listeners, Duration.ofMinutes(1)));
            assertEquals(0, bare.getStatistics().getExceptions());
            assertEquals(0, bare.getStatistics().getReconnects());
        } finally {
            brokers.forEach(Broker::close);
        }
    }
}
