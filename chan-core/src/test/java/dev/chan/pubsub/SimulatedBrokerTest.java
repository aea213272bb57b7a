package dev.chan.pubsub;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

/** The in-memory broker, in virtual time and under many schedules. */
class SimulatedBrokerTest {
    @Test
    void seedDecidesTheJitterAndWhoGetsWhat() throws Exception {
        for (long seed = 0; seed < 10; seed++) {
            assertEquals(history(seed), history(seed));
        }
        assertNotEquals(history(1), history(2));
    }

    private static List<String> history(long seed) throws InterruptedException {
        List<String> events = new ArrayList<>();
        Simulation.run(seed, () -> {
            try (Broker broker = Broker.inMemory(2)) {
                Topic<Integer> topic = broker.topic("t", Integer.class)
                        .withRetry(RetryPolicy.exponential(ofMinutes(1), ofHours(1), 2));
                for (String reader : List.of("a", "b", "c")) {
                    Deliveries<Integer> deliveries = topic.deliveries("shared");
                    Go.go(() -> {
                        for (Delivery<Integer> delivery : deliveries.chan()) {
                            events.add(reader + delivery.value() + " at " + Time.now());
                            assertTrue(
                                    delivery.attempt() == 1 ? delivery.nack(new Exception("refused")) : delivery.ack());
                        }
                        events.add(reader + " ended");
                    });
                }
                topic.sendAll(List.of(1, 2, 3));
                Time.sleep(ofHours(1));
            }
        });
        assertEquals(9, events.size());
        return events;
    }

    @Test
    void retryOutlivesItsListenerAndComesOnTime() throws Exception {
        Simulation.explore(30, () -> {
            try (Broker broker = Broker.inMemory()) {
                Topic<Integer> topic = broker.topic("t", Integer.class).withRetry(attempt -> Optional.of(ofHours(1)));
                Instant start = Time.now();
                try (Deliveries<Integer> first = topic.deliveries("s")) {
                    topic.send(1);
                    first.chan().recv().nack(new Exception("refused"));
                }
                assertEquals(2, topic.deliveries("s").chan().recv().attempt());
                assertEquals(start.plus(ofHours(1)), Time.now());
            }
        });
    }

    @Test
    void eachMessageIsHandledOnceThoughAListenerLeaves() throws Exception {
        Simulation.explore(200, () -> {
            try (Broker broker = Broker.inMemory(2);
                    Context leaving = Context.background().withCancel()) {
                Topic<Integer> topic = broker.topic("t", Integer.class);
                Chan<Integer> handled = Chan.unbounded();
                topic.listen(leaving, "s", handled::send);
                topic.listen("s", handled::send);
                Go.go(leaving::cancel);
                topic.sendAll(List.of(1, 2, 3, 4));
                Simulation.settle();
                handled.close();
                assertEquals(List.of(1, 2, 3, 4), handled.stream().sorted().toList());
                assertEquals(OptionalLong.of(0), topic.backlog("s"));
            }
        });
    }

    @Test
    void deletingASubscriptionFreesItsPlaces() throws Exception {
        Simulation.explore(200, () -> {
            try (Broker broker = Broker.inMemory(1)) {
                Topic<Integer> topic = broker.topic("t", Integer.class);
                Chan<Integer> handled = Chan.unbounded();
                topic.listen("kept", handled::send);
                topic.deliveries("stalled");
                Instant start = Time.now();
                Go.go(() -> assertTrue(topic.deleteSubscription("stalled")));
                topic.sendAll(List.of(1, 2, 3));
                assertEquals(List.of(1, 2, 3), handled.stream().limit(3).toList());
                Simulation.settle();
                assertEquals(start, Time.now());
            }
        });
    }

    @Test
    void closingEndsSendersAndListenersAtOnce() throws Exception {
        Simulation.explore(200, () -> {
            Broker broker = Broker.inMemory(1);
            Topic<Integer> topic = broker.topic("t", Integer.class);
            Subscription listening = topic.listen("s", value -> Time.sleep(ofHours(1)));
            Instant start = Time.now();
            WaitGroup.run(Context.background(), group -> {
                group.go(() -> assertThrows(BrokerException.class, () -> {
                    topic.send(1);
                    topic.send(2);
                    topic.send(3);
                }));
                group.go(broker::close);
            });
            assertTrue(listening.done().isClosed());
            assertEquals(start, Time.now());
        });
    }

    @Test
    void gracefulCloseWaitsForACallButNoLongerThanItsGrace() throws Exception {
        Simulation.explore(100, () -> {
            assertTrue(closeDuringAnHoursCall(ofHours(2), ofHours(1)));
            assertFalse(closeDuringAnHoursCall(ofMinutes(10), ofMinutes(10)));
        });
    }

    private static boolean closeDuringAnHoursCall(Duration grace, Duration expected) throws InterruptedException {
        Broker broker = Broker.inMemory();
        Topic<Integer> topic = broker.topic("t", Integer.class);
        Chan<Integer> begun = Chan.unbuffered();
        for (int i = 0; i < 2; i++) {
            topic.listen("s", value -> {
                begun.send(value);
                Time.sleep(ofHours(1));
            });
        }
        topic.send(1);
        begun.recv();
        Instant start = Time.now();
        boolean inTime = broker.closeGracefully(grace);
        assertEquals(start.plus(expected), Time.now());
        return inTime;
    }

    @Test
    void anIdIsRememberedForTwoMinutes() throws Exception {
        Simulation.run(1, () -> {
            try (Broker broker = Broker.inMemory()) {
                Topic<Envelope<Integer>> topic = broker.topic("t", new TypeOf<Envelope<Integer>>() {});
                topic.deliveries("a").close();
                Envelope<Integer> one = Envelope.of(1);
                topic.send(one);
                Time.sleep(ofMinutes(2));
                topic.send(one);
                assertEquals(OptionalLong.of(1), topic.backlog("a"));
                Time.sleep(Duration.ofSeconds(1));
                topic.send(one);
                assertEquals(OptionalLong.of(2), topic.backlog("a"));
            }
        });
    }
}
