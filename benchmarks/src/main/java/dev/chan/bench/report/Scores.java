package dev.chan.bench.report;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** One section's times, round by round. A ratio is always taken within a round, between runs that were neighbours. */
final class Scores {
    static final String OURS = "Chan";

    private final Map<String, Map<String, List<Double>>> times = new LinkedHashMap<>();

    void add(String row, String entrant, double time) {
        times.computeIfAbsent(row, unused -> new LinkedHashMap<>())
                .computeIfAbsent(entrant, unused -> new ArrayList<>())
                .add(time);
    }

    List<String> rows() {
        return List.copyOf(times.keySet());
    }

    List<String> rivals() {
        return times.values().stream()
                .flatMap(row -> row.keySet().stream())
                .distinct()
                .filter(name -> !name.equals(OURS))
                .toList();
    }

    /** Empty if the entrant did not run that row. */
    List<Double> times(String row, String entrant) {
        return times.getOrDefault(row, Map.of()).getOrDefault(entrant, List.of());
    }

    /** Our time over the rival's, for each round, in ascending order. */
    List<Double> ratios(String row, String rival) {
        List<Double> ours = times(row, OURS);
        List<Double> theirs = times(row, rival);
        return IntStream.range(0, theirs.size())
                .mapToObj(round -> ours.get(round) / theirs.get(round))
                .sorted()
                .toList();
    }

    /** The geometric mean of the rows' median ratios. */
    double meanRatio(String rival) {
        return Math.exp(rows().stream()
                .map(row -> ratios(row, rival))
                .filter(ratios -> !ratios.isEmpty())
                .mapToDouble(ratios -> Math.log(median(ratios)))
                .average()
                .orElseThrow());
    }

    static double median(List<Double> values) {
        List<Double> sorted = values.stream().sorted().toList();
        return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
    }

    /** A Markdown table of median times, and of median ratios with their range. */
    String table(boolean withMeans) {
        var table = new StringBuilder("| | Chan, ns |");
        rivals().forEach(rival -> table.append(" ")
                .append(rival)
                .append(", ns | Chan / ")
                .append(rival)
                .append(" |"));
        table.append("\n| --- |")
                .append(" ---: |".repeat(1 + 2 * rivals().size()))
                .append('\n');
        for (String row : rows()) {
            table.append("| ")
                    .append(row)
                    .append(" | ")
                    .append(time(times(row, OURS)))
                    .append(" |");
            for (String rival : rivals()) {
                table.append(
                        times(row, rival).isEmpty()
                                ? " | |"
                                : " " + time(times(row, rival)) + " | " + spread(ratios(row, rival)) + " |");
            }
            table.append('\n');
        }
        if (withMeans) {
            table.append("| **geometric mean** | |");
            rivals().forEach(rival ->
                    table.append(" | **").append(ratio(meanRatio(rival))).append("** |"));
            table.append('\n');
        }
        return table.toString();
    }

    static String time(List<Double> times) {
        double time = median(times);
        return String.format(Locale.ROOT, time < 100 ? "%.1f" : "%,.0f", time);
    }

    private static String spread(List<Double> ratios) {
        return ratio(median(ratios)) + " (" + ratio(ratios.getFirst()) + "–" + ratio(ratios.getLast()) + ")";
    }

    private static String ratio(double ratio) {
        return String.format(Locale.ROOT, ratio < 0.01 ? "%.4f" : "%.2f", ratio);
    }
}
