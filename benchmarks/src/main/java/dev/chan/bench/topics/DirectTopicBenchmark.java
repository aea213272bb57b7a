package dev.chan.bench.topics;

import com.google.common.eventbus.AllowConcurrentEvents;
import com.google.common.eventbus.EventBus;
import com.google.common.eventbus.Subscribe;
import dev.chan.pubsub.Topic;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** Nanoseconds to pass one message to every listener, on the sender's thread. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
@State(Scope.Thread)
public class DirectTopicBenchmark {
    /** Try others with {@code -p listeners=4}. */
    @Param("1")
    public int listeners;

    private final Topic<Order> topic = Topic.direct();
    private final EventBus bus = new EventBus();
    private final Order order = Order.numbered(1);

    /** Guava's fastest kind of subscriber: one that it need not lock. */
    public static final class Subscriber {
        private final Blackhole sink;

        Subscriber(Blackhole sink) {
            this.sink = sink;
        }

        @Subscribe
        @AllowConcurrentEvents
        public void accept(Order order) {
            sink.consume(order);
        }
    }

    @Setup
    public void listen(Blackhole sink) {
        for (int i = 0; i < listeners; i++) {
            var subscriber = new Subscriber(sink);
            topic.listen("listener-" + i, subscriber::accept);
            bus.register(subscriber);
        }
    }

    @Benchmark
    public void chan() throws InterruptedException {
        topic.send(order);
    }

    @Benchmark
    public void guava() {
        bus.post(order);
    }
}
