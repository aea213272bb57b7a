package dev.chan.bench.jmh;

import dev.chan.bench.programs.Workloads;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Any of the {@link Workloads} under JMH, for its profilers, with new threads and channels in each invocation. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class WorkloadBenchmark {
    @Param("1x1-100")
    public String workload = "";

    @Param({"chan", "jdk"})
    public String library = "";

    @Param("virtual")
    public String threads = "";

    @Benchmark
    @OperationsPerInvocation(Workloads.MESSAGES)
    public void run() throws InterruptedException, ExecutionException {
        new Workloads(library, 1).run(workload, threads);
    }
}
