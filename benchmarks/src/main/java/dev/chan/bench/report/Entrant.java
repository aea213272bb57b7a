package dev.chan.bench.report;

import dev.chan.bench.probe.Processes;
import dev.chan.bench.programs.Cost;
import dev.chan.bench.programs.Measure;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** One side of a comparison. Each measurement takes a process of its own. */
sealed interface Entrant {
    String name();

    Cost measure(Setup setup) throws RunnerException, IOException, InterruptedException;

    /** A program under {@link Measure}, whose arguments name it. */
    record Java(String name, String classPath, List<String> arguments) implements Entrant {
        @Override
        public Cost measure(Setup setup) throws IOException, InterruptedException {
            return Cost.parse(Processes.output(command(setup), Map.of()));
        }

        List<String> command(Setup setup) {
            List<String> command = new ArrayList<>(List.of(setup.java().toString()));
            command.addAll(setup.allJvmFlags());
            command.addAll(List.of("-cp", classPath, Measure.class.getName()));
            command.addAll(arguments);
            command.add("warm-up=" + setup.warmUpMillis());
            command.add("measure=" + setup.measureMillis());
            command.add("crowd=" + setup.crowd());
            return command;
        }
    }

    /** A JMH benchmark's mean or, if the percentile is above 0, that percentile. It gives no CPU time. */
    record Jmh(String name, String benchmark, Map<String, String> params, int percentile) implements Entrant {
        @Override
        public Cost measure(Setup setup) throws RunnerException {
            var options = new OptionsBuilder()
                    .include("\\." + benchmark + "$")
                    .forks(1)
                    .jvm(setup.java().toString())
                    .jvmArgsPrepend(setup.allJvmFlags().toArray(String[]::new))
                    // Longer than the programs' least warm-up, since JMH does not wait for the compiler.
                    .warmupIterations(setup.warmUpMillis() > 0 ? 3 : 0)
                    .warmupTime(TimeValue.milliseconds(setup.warmUpMillis()))
                    .measurementIterations(1)
                    .measurementTime(TimeValue.milliseconds(setup.measureMillis()))
                    .shouldFailOnError(true)
                    .verbosity(VerboseMode.SILENT);
            params.forEach(options::param);
            Result<?> result = new Runner(options.build()).runSingle().getPrimaryResult();
            return new Cost(
                    percentile > 0 ? result.getStatistics().getPercentile(percentile) : result.getScore(), Double.NaN);
        }
    }

    record GoPeer(String program) implements Entrant {
        @Override
        public String name() {
            return Plan.GO;
        }

        @Override
        public Cost measure(Setup setup) throws IOException, InterruptedException {
            return Cost.parse(Processes.output(
                    List.of(Processes.GO_PEER.toString(), program, "" + setup.measureMillis(), "" + setup.crowd()),
                    setup.goEnvironment()));
        }
    }
}
