package dev.chan.bench.report;

import dev.chan.bench.probe.Processes;
import java.io.IOException;
import java.util.Map;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** One side of a comparison. Each measurement takes a process of its own. */
sealed interface Entrant {
    /** How long to warm up and to measure. With no warm-up the figures mean nothing, and only show that all runs. */
    record Effort(int warmUpMillis, int measureMillis) {}

    String name();

    /** Returns a time per operation. */
    double measure(Effort effort) throws RunnerException, IOException, InterruptedException;

    /** A JMH benchmark's mean or, if the percentile is above 0, that percentile. */
    record Jmh(String name, String benchmark, Map<String, String> params, int percentile) implements Entrant {
        @Override
        public double measure(Effort effort) throws RunnerException {
            var options = new OptionsBuilder()
                    .include("\\." + benchmark + "$")
                    .forks(1)
                    .warmupIterations(effort.warmUpMillis() > 0 ? 2 : 0)
                    .warmupTime(TimeValue.milliseconds(effort.warmUpMillis() / 2))
                    .measurementIterations(1)
                    .measurementTime(TimeValue.milliseconds(effort.measureMillis()))
                    .shouldFailOnError(true)
                    .verbosity(VerboseMode.SILENT);
            params.forEach(options::param);
            Result<?> result = new Runner(options.build()).runSingle().getPrimaryResult();
            return percentile > 0 ? result.getStatistics().getPercentile(percentile) : result.getScore();
        }
    }

    record GoPeer(String workload) implements Entrant {
        @Override
        public String name() {
            return "Go";
        }

        @Override
        public double measure(Effort effort) throws IOException, InterruptedException {
            return Double.parseDouble(Processes.goPeer(workload, effort.measureMillis()));
        }
    }
}
