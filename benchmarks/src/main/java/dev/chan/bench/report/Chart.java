package dev.chan.bench.report;

import dev.chan.bench.programs.Cost;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Draws a table as an SVG bar chart in two columns. Each row has its own scale, since rows differ a hundredfold. */
final class Chart {
    private static final List<String> ENTRANTS = List.of(Scores.OURS, Plan.GO, Plan.KOTLIN, Plan.JOX);
    private static final List<String> COLOURS = List.of("#d9480f", "#1c7ed6", "#9775fa", "#868e96");
    private static final int COLUMN_WIDTH = 440;
    private static final int LABEL_WIDTH = 110;
    private static final int BAR_WIDTH = 270;
    private static final int BAR_HEIGHT = 12;
    private static final int GAP = 12;
    private static final int TOP = 64;

    private final StringBuilder svg = new StringBuilder();

    private Chart() {}

    static String of(Scores scores) {
        return new Chart().draw(scores);
    }

    private String draw(Scores scores) {
        List<String> rows = scores.rows();
        int half = (rows.size() + 1) / 2;
        int height = Math.max(
                column(scores, rows.subList(0, half), 0),
                column(scores, rows.subList(half, rows.size()), COLUMN_WIDTH));
        int width = 2 * COLUMN_WIDTH;
        List<String> means = new ArrayList<>();
        for (int i = 0; i < ENTRANTS.size(); i++) {
            String name = ENTRANTS.get(i);
            box(width - 290 + 70 * i, 15, BAR_HEIGHT, BAR_HEIGHT, COLOURS.get(i));
            text(width - 272 + 70 * i, 26, name);
            if (i > 0) {
                scores.meanRatio(rows, name, Cost::elapsed)
                        .ifPresent(ratio -> means.add(Table.ratio(ratio) + " of " + name + "'s"));
            }
        }
        text(GAP, 26, "Nanoseconds per unit of work: shorter is better. Each row has its own scale.");
        text(
                GAP,
                46,
                "<tspan font-weight=\"bold\">Chan's time, as a geometric mean: " + String.join(", ", means)
                        + "</tspan>");
        return String.format(Locale.ROOT, """
                <svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="11">
                <rect width="100%%" height="100%%" fill="#fff"/>
                %s</svg>
                """, width, height, svg);
    }

    /** Returns where it ends. */
    private int column(Scores scores, List<String> rows, int left) {
        int top = TOP;
        for (String row : rows) {
            top = row(scores, row, left, top) + GAP;
        }
        return top;
    }

    private int row(Scores scores, String row, int left, int top) {
        List<String> present = ENTRANTS.stream()
                .filter(name -> !scores.times(row, name, Cost::elapsed).isEmpty())
                .toList();
        double longest = present.stream()
                .mapToDouble(name -> Scores.median(scores.times(row, name, Cost::elapsed)))
                .max()
                .orElseThrow();
        text(left + GAP, top + 11, row);
        int y = top;
        for (String name : present) {
            List<Double> times = scores.times(row, name, Cost::elapsed);
            int length = (int) Math.ceil(BAR_WIDTH * Scores.median(times) / longest);
            box(left + LABEL_WIDTH, y, length, BAR_HEIGHT - 2, COLOURS.get(ENTRANTS.indexOf(name)));
            text(left + LABEL_WIDTH + length + 5, y + 10, Table.time(times));
            y += BAR_HEIGHT;
        }
        return y;
    }

    private void box(int x, int y, int width, int height, String colour) {
        svg.append(String.format(
                Locale.ROOT,
                "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"%s\"/>\n",
                x,
                y,
                width,
                height,
                colour));
    }

    private void text(int x, int y, String text) {
        svg.append(String.format(Locale.ROOT, "<text x=\"%d\" y=\"%d\">%s</text>\n", x, y, text));
    }
}
