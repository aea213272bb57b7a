package dev.chan.bench.report;

import dev.chan.bench.programs.Cost;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** One section's costs, round by round. A ratio is always taken within a round, between runs that were neighbours. */
final class Scores {
    static final String OURS = "Chan";

    private final Map<String, Map<String, List<Cost>>> costs = new LinkedHashMap<>();

    void add(String row, String entrant, Cost cost) {
        costs.computeIfAbsent(row, unused -> new LinkedHashMap<>())
                .computeIfAbsent(entrant, unused -> new ArrayList<>())
                .add(cost);
    }

    List<String> rows() {
        return List.copyOf(costs.keySet());
    }

    List<String> rivals() {
        return costs.values().stream()
                .flatMap(row -> row.keySet().stream())
                .distinct()
                .filter(name -> !name.equals(OURS))
                .toList();
    }

    /** Empty if the entrant did not run that row, or that time was not measured. */
    List<Double> times(String row, String entrant, ToDoubleFunction<Cost> time) {
        return costs.getOrDefault(row, Map.of()).getOrDefault(entrant, List.of()).stream()
                .map(time::applyAsDouble)
                .filter(value -> !value.isNaN())
                .toList();
    }

    /** Our time over the rival's, for each round, in ascending order. */
    List<Double> ratios(String row, String rival, ToDoubleFunction<Cost> time) {
        List<Double> ours = times(row, OURS, time);
        List<Double> theirs = times(row, rival, time);
        return IntStream.range(0, theirs.size())
                .mapToObj(round -> ours.get(round) / theirs.get(round))
                .sorted()
                .toList();
    }

    /** The geometric mean of the median ratios, over those of the rows that the rival ran. */
    OptionalDouble meanRatio(List<String> rows, String rival, ToDoubleFunction<Cost> time) {
        return rows.stream()
                .map(row -> ratios(row, rival, time))
                .filter(ratios -> !ratios.isEmpty())
                .mapToDouble(ratios -> Math.log(median(ratios)))
                .average()
                .stream()
                .map(Math::exp)
                .findAny();
    }

    static double median(List<Double> values) {
        List<Double> sorted = values.stream().sorted().toList();
        return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
    }
}
