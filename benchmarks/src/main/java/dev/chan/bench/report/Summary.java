package dev.chan.bench.report;

import static dev.chan.bench.report.Plan.BASELINE;
import static dev.chan.bench.report.Plan.EVERYDAY;
import static dev.chan.bench.report.Plan.GO;
import static dev.chan.bench.report.Plan.JDK;
import static dev.chan.bench.report.Plan.TWELVE;

import dev.chan.bench.programs.Cost;
import dev.chan.bench.programs.Programs;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** The few figures by which the library's speed is judged, from whichever of their tables were run. */
final class Summary {
    private final Map<String, Scores> tables;
    private final StringBuilder lines = new StringBuilder();

    private Summary(Map<String, Scores> tables) {
        this.tables = tables;
    }

    /** A Markdown table, or nothing if none of those tables is among these, which are given by name. */
    static String of(Map<String, Scores> tables) {
        var summary = new Summary(tables);
        summary.write();
        return summary.lines.isEmpty() ? "" : "| Geometric means | Chan's time over |\n| --- | --- |\n" + summary.lines;
    }

    private void write() {
        String crowds = tables.containsKey(EVERYDAY) ? EVERYDAY : Plan.CROWDS;
        line("The five crowd programs", crowds, Programs.CROWDS, Cost::elapsed, Plan.PLAIN, GO, BASELINE);
        line("All everyday programs", EVERYDAY, Programs.EVERYDAY, Cost::elapsed, GO, Plan.KOTLIN, Plan.JOX, BASELINE);
        Scores everyday = tables.getOrDefault(EVERYDAY, new Scores());
        everyday.rows().stream()
                .max(Comparator.comparingDouble(row ->
                        everyday.meanRatio(List.of(row), GO, Cost::elapsed).orElse(0)))
                .ifPresent(row -> line("The worst of them, " + row, EVERYDAY, List.of(row), Cost::elapsed, GO));
        line("Their CPU", EVERYDAY, Programs.EVERYDAY, Cost::cpu, GO, Plan.KOTLIN, Plan.JOX, BASELINE);
        line("Many callers with a group of four tasks", EVERYDAY, List.of("callers"), Cost::elapsed, GO, BASELINE);
        line("The twelve workloads", TWELVE, Plan.THE_TWELVE, Cost::elapsed, GO, JDK, BASELINE);
        for (String row : List.of(Plan.MANY_CARRIERS, Plan.LONG_DAISY)) {
            line(row, Plan.EXTREMES, List.of(row), Cost::elapsed, GO, Plan.SYNCHRONOUS, Plan.PLAIN, BASELINE);
        }
        for (String row : Programs.IDLE) {
            line("CPU for each request of " + row, Plan.IDLE, List.of(row), Cost::cpu, JDK, BASELINE);
        }
    }

    private void line(String label, String table, List<String> rows, ToDoubleFunction<Cost> time, String... rivals) {
        Scores scores = tables.getOrDefault(table, new Scores());
        List<String> ratios = new ArrayList<>();
        for (String rival : rivals) {
            scores.meanRatio(rows, rival, time).ifPresent(ratio -> ratios.add(rival + " " + Table.ratio(ratio)));
        }
        if (!ratios.isEmpty()) {
            lines.append("| " + label + " | " + String.join(", ", ratios) + " |\n");
        }
    }
}
