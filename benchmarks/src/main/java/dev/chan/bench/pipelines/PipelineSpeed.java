package dev.chan.bench.pipelines;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/**
 * Prints the time of each form of {@link Chains} over Reactor's. The two sides of a row take turns in one JVM, and its ratio
 * is the median of the rounds' ratios. The one argument is the number of rounds.
 */
public final class PipelineSpeed {
    private static final int WARM_UP_ROUNDS = 3;
    private static final int DEFAULT_ROUNDS = 9;
    private static final int CAPACITY = 256;
    private static final int MANY = 4_000_000;
    private static final int FEW = 200_000;

    /** One side of a row, and its times in nanoseconds for each value of the source. */
    private record Side(int count, IntToLongFunction chain, List<Double> times) {
        Side(int count, IntToLongFunction chain) {
            this(count, chain, new ArrayList<>());
        }

        void run(boolean counts) {
            long start = System.nanoTime();
            long sum = chain.applyAsLong(count);
            long nanos = System.nanoTime() - start;
            if (sum != Chains.expectedSum(count)) {
                throw new AssertionError("the chain gave the wrong sum, " + sum);
            }
            if (counts) {
                times.add((double) nanos / count);
            }
        }
    }

    private record Row(String name, Side chan, Side reactor) {
        void print() {
            List<Double> ratios = IntStream.range(0, chan.times().size())
                    .mapToObj(round -> chan.times().get(round) / reactor.times().get(round))
                    .sorted()
                    .toList();
            System.out.printf(
                    Locale.ROOT,
                    "| %s | %.1f | %.1f | %.2f | %.2f to %.2f |%n",
                    name,
                    median(chan.times()),
                    median(reactor.times()),
                    median(ratios),
                    ratios.getFirst(),
                    ratios.getLast());
        }
    }

    private PipelineSpeed() {}

    public static void main(String[] args) {
        if (args.length > 1 || (args.length == 1 && !args[0].matches("[1-9][0-9]{0,3}"))) {
            System.err.println("usage: benchmarks/run.sh pipelines [ROUNDS], with ROUNDS from 1 to 9999");
            System.exit(2);
        }
        int rounds = args.length == 0 ? DEFAULT_ROUNDS : Integer.parseInt(args[0]);
        List<Row> rows = List.of(
                new Row(
                        "a stage for each step, with `buffered(256)`",
                        new Side(MANY, count -> Chains.stages(count, CAPACITY)),
                        new Side(MANY, Chains::reactor)),
                new Row(
                        "the cheap steps in one `through`, with `buffered(256)`",
                        new Side(MANY, count -> Chains.through(count, CAPACITY)),
                        new Side(MANY, Chains::reactor)),
                new Row(
                        "the last step parallel, 2 microseconds a value, on four workers",
                        new Side(FEW, count -> Chains.parallel(count, CAPACITY)),
                        new Side(FEW, Chains::reactorParallel)),
                new Row(
                        "a stage for each step, unbuffered",
                        new Side(FEW, count -> Chains.stages(count, 0)),
                        new Side(MANY, Chains::reactor)),
                new Row(
                        "one `through`, beside a Reactor source on a thread of its own",
                        new Side(MANY, count -> Chains.through(count, CAPACITY)),
                        new Side(MANY, Chains::reactorOnTwoThreads)),
                new Row(
                        "one `through`, beside a Reactor batch that has no time limit",
                        new Side(MANY, count -> Chains.through(count, CAPACITY)),
                        new Side(MANY, Chains::reactorWithoutTimeLimit)));
        for (int round = -WARM_UP_ROUNDS; round < rounds; round++) {
            for (Row row : rows) {
                row.chan().run(round >= 0);
                row.reactor().run(round >= 0);
            }
        }
        System.out.println("| Source, map, filter, map, batch of 100 | Chan, ns | Reactor, ns | Ratio | Range |");
        System.out.println("| --- | ---: | ---: | ---: | --- |");
        rows.forEach(Row::print);
    }

    private static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }
}
