package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static dev.chan.nats.ServerFixture.assertFails;
import static dev.chan.nats.ServerFixture.hasty;
import static dev.chan.pubsub.contract.BrokerFixture.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.Topic;
import dev.chan.task.Task;
import io.nats.client.Connection;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The server goes away just before one request of a listen, and comes back after the listen has failed. On a machine
 * so slow that the listen runs out of time before that request, it has to leave nothing all the same.
 */
@Timeout(120)
class OutageTest extends FreshServerFixture {
    private static final NatsOptions HASTY = PATIENT.withTimeout(Duration.ofSeconds(2));

    /** Only the last request has the ack wait of the options. */
    private static final String LAST_REQUEST =
            "ack_wait\":" + HASTY.settings.ackWait().toNanos();

    private final AtomicBoolean struck = new AtomicBoolean();
    private Broker broker;

    @AfterEach
    void closeBroker() {
        if (broker != null) {
            broker.close();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"STREAM.CREATE.chan1_dead", "$JS.ACK."})
    void aKilledServerIsLeftWithNothing(String request) throws Exception {
        failListen(request, server::kill, server::restart);
        await(this::hasNoStream);
        assertThrows(NoListenersException.class, () -> send(1));
    }

    /** A frozen server acts on the request when it goes on, long after the listen has given up. */
    @ParameterizedTest
    @ValueSource(strings = {"STREAM.CREATE.chan1_topic", "CONSUMER.CREATE.", "$JS.ACK."})
    void aFrozenServerIsLeftWithNothing(String request) throws Exception {
        failListen(request, server::freeze, server::thaw);
        await(this::hasNoStream);
        assertThrows(NoListenersException.class, () -> send(1));
    }

    @Test
    void anotherSubscriptionKeepsItsMessages() throws Exception {
        try (Broker patient = NatsBroker.connect(bare, PATIENT)) {
            Topic<Integer> topic = patient.topic("t", Integer.class);
            topic.deliveries("other").close();
            topic.send(1);
            failListen("$JS.ACK.", server::freeze, server::thaw);
            await(() ->
                    bare.jetStreamManagement().getConsumerNames("chan1_topic_t").equals(List.of("other")));
            assertEquals(1, topic.deliveries("other").chan().recv().value());
        }
    }

    /** Even a server that was killed may get the last request, since jnats can send it on reconnecting. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anOutageAtTheLastRequestLeavesNothingOrAWholeSubscriptionAndAWarning(boolean killed) throws Exception {
        try (var log = new CapturedLog()) {
            failListen(LAST_REQUEST, killed ? server::kill : server::freeze, killed ? server::restart : server::thaw);
            await(() -> log.count("was completed though its listen failed") == 1 || hasNoStream());
            if (!hasNoStream()) {
                send(1);
                try (Broker later = NatsBroker.connect(bare, PATIENT)) {
                    assertEquals(
                            1,
                            later.topic("t", Integer.class)
                                    .deliveries("a")
                                    .chan()
                                    .recv()
                                    .value());
                }
            }
        }
    }

    private void send(int value) throws InterruptedException {
        try (Broker sender = NatsBroker.connect(bare, PATIENT)) {
            sender.topic("t", Integer.class).send(value);
        }
    }

    private boolean hasNoStream() throws Exception {
        return bare.jetStreamManagement().getStreamNames().isEmpty();
    }

    /** The broker stays open, to clear up. */
    private void failListen(String request, Task outage, Task recovery) throws Exception {
        broker = hasty(strikingBefore(request, outage), HASTY);
        assertFails("tried for 2000 ms", () -> broker.topic("t", Integer.class).deliveries("a"));
        if (struck.get()) {
            recovery.run();
        }
        await(() -> bare.getStatus() == Connection.Status.CONNECTED);
    }

    /** The connection, with an outage before the first request that has the text in its subject or body. */
    private Connection strikingBefore(String text, Task outage) {
        InvocationHandler handler = (proxy, method, arguments) -> {
            if (method.getName().equals("requestWithTimeout")
                    && (arguments[0] + " " + new String((byte[]) arguments[2], UTF_8)).contains(text)
                    && !struck.getAndSet(true)) {
                outage.run();
            }
            try {
                return method.invoke(bare, arguments);
            } catch (InvocationTargetException thrown) {
                throw thrown.getCause();
            }
        };
        return (Connection)
                Proxy.newProxyInstance(Connection.class.getClassLoader(), new Class<?>[] {Connection.class}, handler);
    }
}
