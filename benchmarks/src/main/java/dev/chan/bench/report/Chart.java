package dev.chan.bench.report;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Draws scores as an SVG bar chart. Each row has its own scale, since rows differ by an order of magnitude. */
final class Chart {
    private static final List<String> COLOURS = List.of("#d9480f", "#1c7ed6", "#868e96");
    private static final int COLUMNS = 2;
    private static final int COLUMN_WIDTH = 420;
    private static final int LABEL_WIDTH = 100;
    private static final int BAR_WIDTH = 260;
    private static final int BAR_HEIGHT = 14;
    private static final int ROW_HEIGHT = 56;
    private static final int TOP = 48;

    private final StringBuilder svg = new StringBuilder();
    private final List<String> entrants = new ArrayList<>(List.of(Scores.OURS));
    private final Scores scores;

    private Chart(Scores scores) {
        this.scores = scores;
        entrants.addAll(scores.rivals());
    }

    static String of(Scores scores) {
        return new Chart(scores).draw();
    }

    private String draw() {
        int perColumn = Math.ceilDiv(scores.rows().size(), COLUMNS);
        int width = COLUMNS * COLUMN_WIDTH;
        int height = TOP + perColumn * ROW_HEIGHT;
        svg.append(String.format(
                Locale.ROOT,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" font-family=\"sans-serif\" font-size=\"12\">\n",
                width,
                height));
        box(0, 0, width, height, "#fff");
        text(12, 26, "Nanoseconds per message: shorter is better. Each workload has its own scale.");
        for (int i = 0; i < entrants.size(); i++) {
            box(width - 240 + 75 * i, 15, BAR_HEIGHT, BAR_HEIGHT, COLOURS.get(i));
            text(width - 220 + 75 * i, 26, entrants.get(i));
        }
        for (int i = 0; i < scores.rows().size(); i++) {
            row(scores.rows().get(i), i / perColumn * COLUMN_WIDTH, TOP + i % perColumn * ROW_HEIGHT);
        }
        return svg.append("</svg>\n").toString();
    }

    private void row(String row, int left, int top) {
        List<String> present = entrants.stream()
                .filter(name -> !scores.times(row, name).isEmpty())
                .toList();
        double longest = present.stream()
                .mapToDouble(name -> Scores.median(scores.times(row, name)))
                .max()
                .orElseThrow();
        text(left + 12, top + 11, row);
        for (int i = 0; i < present.size(); i++) {
            List<Double> times = scores.times(row, present.get(i));
            int length = (int) Math.ceil(BAR_WIDTH * Scores.median(times) / longest);
            int y = top + i * BAR_HEIGHT;
            box(left + LABEL_WIDTH, y, length, BAR_HEIGHT - 2, COLOURS.get(entrants.indexOf(present.get(i))));
            text(left + LABEL_WIDTH + length + 5, y + 11, Scores.time(times));
        }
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
