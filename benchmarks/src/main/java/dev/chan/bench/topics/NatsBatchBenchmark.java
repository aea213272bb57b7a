package dev.chan.bench.topics;

import dev.chan.nats.NatsBroker;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.SendOutcome;
import dev.chan.pubsub.Topic;
import io.nats.client.Connection;
import io.nats.client.JetStream;
import io.nats.client.JetStreamApiException;
import io.nats.client.NUID;
import io.nats.client.Nats;
import io.nats.client.api.PublishAck;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import tools.jackson.databind.json.JsonMapper;

/**
 * Nanoseconds per message, for one thread that stores a batch and learns each message's outcome.
 *
 * <p>Both sides write JSON with a message id, to the same kind of stream, whose one subscription is not being read. Bare
 * jnats, on its default options, publishes asynchronously and then awaits every acknowledgement. It neither checks
 * that a value will arrive equal, nor that a subscription exists, and it retries nothing.
 */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(NatsBatchBenchmark.MESSAGES)
@Warmup(iterations = 10, time = 1)
@Measurement(iterations = 10, time = 1)
@Fork(1)
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH calls start first.
public class NatsBatchBenchmark {
    static final int MESSAGES = 4000;

    private final List<Order> orders =
            LongStream.range(0, MESSAGES).mapToObj(Order::numbered).toList();
    private final JsonMapper json = new JsonMapper();
    private NatsServer server;
    private Broker broker;
    private Topic<Order> topic;
    private Connection connection;
    private JetStream jetStream;

    @Setup
    public void start() throws Exception {
        server = NatsServer.start();
        broker = NatsBroker.connect(server.url());
        topic = broker.topic("orders", Order.class);
        topic.deliveries("billing").close();
        connection = Nats.connect(server.url());
        jetStream = connection.jetStream();
    }

    @Setup(Level.Iteration)
    public void emptyTheStream() throws IOException, JetStreamApiException {
        connection.jetStreamManagement().purgeStream("chan1_topic_orders");
    }

    @Benchmark
    public void chan() throws InterruptedException {
        for (SendOutcome<Order> outcome : topic.sendAll(orders)) {
            if (!outcome.isSent()) {
                throw new IllegalStateException("a message was not stored", outcome.failure());
            }
        }
    }

    @Benchmark
    public void jnats() {
        List<CompletableFuture<PublishAck>> acks = new ArrayList<>(MESSAGES);
        for (Order order : orders) {
            var headers = new Headers().put("Nats-Msg-Id", NUID.nextGlobal());
            acks.add(jetStream.publishAsync("chan1.topic.orders", headers, json.writeValueAsBytes(order)));
        }
        acks.forEach(CompletableFuture::join);
    }

    @TearDown
    public void stop() throws Exception {
        broker.close();
        connection.close();
        server.stop();
    }
}
