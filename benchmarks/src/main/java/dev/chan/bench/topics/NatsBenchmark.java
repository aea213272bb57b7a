package dev.chan.bench.topics;

import dev.chan.nats.NatsBroker;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Listener;
import dev.chan.pubsub.Topic;
import dev.chan.task.WaitGroup;
import io.nats.client.Connection;
import io.nats.client.JetStream;
import io.nats.client.NUID;
import io.nats.client.Nats;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.DeliverPolicy;
import io.nats.client.api.DiscardPolicy;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StorageType;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.impl.Headers;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import tools.jackson.databind.json.JsonMapper;

/**
 * Nanoseconds per message, from senders through a local server to one listener.
 *
 * <p>Both sides give the same guarantees: a file-backed stream, JSON, a message id against duplicates, a send that waits
 * for the server, and a durable pull consumer that acknowledges each message after handling it. Bare jnats does not
 * check that a subscription exists, nor keep a slow listener's messages.
 */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(NatsBenchmark.MESSAGES)
@Warmup(iterations = 5, time = 2)
@Measurement(iterations = 5, time = 2)
@Fork(1)
@State(Scope.Benchmark)
public class NatsBenchmark {
    static final int MESSAGES = 1600;

    /** Try others with {@code -p senders=16}. */
    @Param("1")
    public int senders;

    @Benchmark
    public void chan(WithChan client) throws InterruptedException, TimeoutException {
        run(client.topic::send, client.arrivals);
    }

    @Benchmark
    public void jnats(WithJnats client) throws InterruptedException, TimeoutException {
        run(client::send, client.arrivals);
    }

    private void run(Listener<Order> send, Arrivals arrivals) throws InterruptedException, TimeoutException {
        try (var group = new WaitGroup()) {
            for (int sender = 0; sender < senders; sender++) {
                int first = sender;
                group.go(() -> {
                    for (int id = first; id < MESSAGES; id += senders) {
                        send.accept(Order.numbered(id));
                    }
                });
            }
            group.await();
        }
        arrivals.awaitAll();
    }

    /** Counts for one listener, and wakes the benchmark only once for each round. */
    private static final class Arrivals {
        private final Semaphore rounds = new Semaphore(0);
        private long count;

        void note() {
            count++;
            if (count % MESSAGES == 0) {
                rounds.release();
            }
        }

        void awaitAll() throws InterruptedException, TimeoutException {
            if (!rounds.tryAcquire(1, TimeUnit.MINUTES)) {
                throw new TimeoutException("the listener did not get every message");
            }
        }
    }

    /** The NATS broker, with its default settings. */
    @State(Scope.Benchmark)
    @SuppressWarnings("NullAway.Init") // JMH calls start first.
    public static class WithChan {
        private final Arrivals arrivals = new Arrivals();
        private NatsServer server;
        private Broker broker;
        private Topic<Order> topic;

        @Setup
        public void start() throws Exception {
            server = NatsServer.start();
            broker = NatsBroker.connect(server.url());
            topic = broker.topic("orders", Order.class);
            topic.listen("billing", order -> arrivals.note());
        }

        @TearDown
        public void stop() throws Exception {
            broker.close();
            server.stop();
        }
    }

    /** The same, written with jnats and Jackson alone. */
    @State(Scope.Benchmark)
    @SuppressWarnings("NullAway.Init") // JMH calls start first.
    public static class WithJnats {
        private final Arrivals arrivals = new Arrivals();
        private final JsonMapper json = new JsonMapper();
        private NatsServer server;
        private Connection connection;
        private JetStream jetStream;

        @Setup
        public void start() throws Exception {
            server = NatsServer.start();
            connection = Nats.connect(server.url());
            jetStream = connection.jetStream();
            connection
                    .jetStreamManagement()
                    .addStream(StreamConfiguration.builder()
                            .name("orders")
                            .subjects("orders")
                            .storageType(StorageType.File)
                            .retentionPolicy(RetentionPolicy.Interest)
                            .discardPolicy(DiscardPolicy.New)
                            .maxMessages(1_000_000)
                            .build());
            connection
                    .getStreamContext("orders")
                    .createOrUpdateConsumer(ConsumerConfiguration.builder()
                            .durable("billing")
                            .deliverPolicy(DeliverPolicy.New)
                            .ackPolicy(AckPolicy.Explicit)
                            .maxAckPending(10_000)
                            .build())
                    .consume(message -> {
                        json.readValue(message.getData(), Order.class);
                        arrivals.note();
                        message.ack();
                    });
        }

        void send(Order order) throws Exception {
            jetStream.publish(
                    "orders", new Headers().put("Nats-Msg-Id", NUID.nextGlobal()), json.writeValueAsBytes(order));
        }

        @TearDown
        public void stop() throws Exception {
            connection.close();
            server.stop();
        }
    }
}
