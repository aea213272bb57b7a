package dev.chan.bench.report;

import static dev.chan.bench.report.Scores.OURS;
import static dev.chan.bench.report.Scores.median;

import dev.chan.bench.programs.Cost;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;

/** Writes scores as a Markdown table of median times and median ratios, each with its CPU figure in brackets. */
final class Table {
    private final StringBuilder text = new StringBuilder();
    private final Scores scores;

    private Table(Scores scores) {
        this.scores = scores;
    }

    static String of(Scores scores, List<Plan.Mean> means) {
        var table = new Table(scores);
        table.head();
        scores.rows().forEach(table::row);
        means.forEach(table::mean);
        return table.text.toString();
    }

    static String time(List<Double> times) {
        double time = median(times);
        return String.format(Locale.ROOT, time < 100 ? "%.1f" : "%,.0f", time);
    }

    static String ratio(double ratio) {
        return String.format(Locale.ROOT, ratio < 0.01 ? "%.4f" : "%.2f", ratio);
    }

    private void head() {
        List<String> cells = new ArrayList<>(List.of("", OURS + ", ns"));
        scores.rivals().forEach(rival -> cells.addAll(List.of(rival + ", ns", OURS + " / " + rival)));
        line(cells);
        text.append("| --- |").append(" ---: |".repeat(cells.size() - 1)).append('\n');
    }

    private void row(String row) {
        List<String> cells = new ArrayList<>(List.of(row, times(row, OURS)));
        scores.rivals().forEach(rival -> cells.addAll(List.of(times(row, rival), ratios(row, rival))));
        line(cells);
    }

    private void mean(Plan.Mean mean) {
        List<String> cells = new ArrayList<>(List.of("**" + mean.label() + "**", ""));
        for (String rival : scores.rivals()) {
            OptionalDouble elapsed = scores.meanRatio(mean.rows(), rival, Cost::elapsed);
            OptionalDouble cpu = scores.meanRatio(mean.rows(), rival, Cost::cpu);
            cells.add("");
            cells.add((elapsed.isEmpty() ? "" : "**" + ratio(elapsed.orElseThrow()) + "**")
                    + (cpu.isEmpty() ? "" : " [" + ratio(cpu.orElseThrow()) + "]"));
        }
        line(cells);
    }

    private String times(String row, String entrant) {
        List<Double> elapsed = scores.times(row, entrant, Cost::elapsed);
        List<Double> cpu = scores.times(row, entrant, Cost::cpu);
        return (elapsed.isEmpty() ? "" : time(elapsed)) + (cpu.isEmpty() ? "" : " [" + time(cpu) + "]");
    }

    private String ratios(String row, String rival) {
        List<Double> elapsed = scores.ratios(row, rival, Cost::elapsed);
        List<Double> cpu = scores.ratios(row, rival, Cost::cpu);
        return (elapsed.isEmpty() ? "" : ratio(median(elapsed)))
                + (elapsed.size() < 2 ? "" : " (" + ratio(elapsed.getFirst()) + "–" + ratio(elapsed.getLast()) + ")")
                + (cpu.isEmpty() ? "" : " [" + ratio(median(cpu)) + "]");
    }

    private void line(List<String> cells) {
        cells.forEach(cell -> text.append(cell.isEmpty() ? "| " : "| " + cell + " "));
        text.append("|\n");
    }
}
