package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Listeners that close while the server is still serving their pull. */
@Timeout(600)
class ClosingTest extends ServerFixture {
    private static final int ROUNDS = Boolean.getBoolean("chan.long") ? 5_000 : 500;
    private static final int MESSAGES = 20;

    /** No message comes back by itself. */
    @Override
    protected NatsBroker newBroker() {
        return NatsBroker.connect(server.url(), PATIENT.withAckWait(Duration.ofHours(1)));
    }

    /** Pulls double from 1, so after 3 or 7 messages the next goes out just as the listener closes. */
    @Test
    void theNextListenerFindsEveryMessageInOrder() throws Exception {
        topic.deliveries("a").close();
        for (int round = 0; round < ROUNDS; round++) {
            List<Integer> sent = range(round * MESSAGES, (round + 1) * MESSAGES);
            topic.sendAll(sent);
            try (Deliveries<Integer> first = topic.deliveries("a")) {
                take(first.chan(), round % 2 == 0 ? 3 : 7);
            }
            try (Deliveries<Integer> next = topic.deliveries("a")) {
                List<Delivery<Integer>> all = take(next.chan(), MESSAGES);
                assertEquals(sent, all.stream().map(Delivery::value).toList());
                all.forEach(Delivery::ack);
            }
        }
    }
}
