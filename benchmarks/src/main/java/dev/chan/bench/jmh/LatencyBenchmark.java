package dev.chan.bench.jmh;

import dev.chan.bench.programs.Conduit;
import dev.chan.bench.programs.Crew;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The distribution of one round trip, which is two hand-offs, between two virtual threads. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SampleTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(jvmArgsAppend = "-Djmh.executor=VIRTUAL")
@SuppressWarnings("NullAway.Init") // JMH calls the set-up method.
public class LatencyBenchmark {
    private static final String STOP = "stop";

    @Param({"chan", "jdk"})
    public String library;

    @Param({"0", "100"})
    public int capacity;

    private Conduit there;
    private Conduit back;
    private Crew crew;

    @Setup
    public void startEcho() {
        there = Conduit.of(library).apply(capacity);
        back = Conduit.of(library).apply(capacity);
        crew = new Crew("virtual");
        crew.start(() -> {
            for (Object value = there.recv(); !STOP.equals(value); value = there.recv()) {
                back.send(value);
            }
        });
    }

    @TearDown
    public void stopEcho() throws InterruptedException, ExecutionException {
        there.send(STOP);
        crew.join();
    }

    @Benchmark
    public Object roundTrip() throws InterruptedException {
        there.send(this);
        return back.recv();
    }
}
