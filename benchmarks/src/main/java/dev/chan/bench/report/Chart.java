package dev.chan.bench.report;

import dev.chan.bench.programs.Cost;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Draws sections side by side, as an SVG bar chart. Each row has its own scale, since rows differ a hundredfold. */
final class Chart {
    private static final List<String> ENTRANTS = List.of(Scores.OURS, Plan.GO, Plan.JDK);
    private static final List<String> COLOURS = List.of("#d9480f", "#1c7ed6", "#868e96");
    private static final int LEAST_COLUMNS = 2; // for the legend
    private static final int COLUMN_WIDTH = 440;
    private static final int LABEL_WIDTH = 160;
    private static final int BAR_WIDTH = 220;
    private static final int BAR_HEIGHT = 14;
    private static final int GAP = 12;
    private static final int TOP = 44;
    private static final int HEADING_HEIGHT = 48;

    private final StringBuilder svg = new StringBuilder();

    private Chart() {}

    static String of(Map<Plan.Section, Scores> sections) {
        return new Chart().draw(sections);
    }

    private String draw(Map<Plan.Section, Scores> sections) {
        int left = 0;
        int height = TOP;
        for (var section : sections.entrySet()) {
            height = Math.max(height, column(section.getKey(), section.getValue(), left));
            left += COLUMN_WIDTH;
        }
        int width = Math.max(left, LEAST_COLUMNS * COLUMN_WIDTH);
        text(GAP, 26, "Nanoseconds per unit of work: shorter is better. Each row has its own scale.");
        for (int i = 0; i < ENTRANTS.size(); i++) {
            box(width - 240 + 75 * i, 15, BAR_HEIGHT, BAR_HEIGHT, COLOURS.get(i));
            text(width - 220 + 75 * i, 26, ENTRANTS.get(i));
        }
        return String.format(Locale.ROOT, """
                <svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12">
                <rect width="100%%" height="100%%" fill="#fff"/>
                %s</svg>
                """, width, height, svg);
    }

    /** Returns where it ends. */
    private int column(Plan.Section section, Scores scores, int left) {
        text(left + GAP, TOP + 14, "<tspan font-weight=\"bold\">" + section.title() + "</tspan>");
        List<String> rows = section.means().getFirst().rows();
        scores.meanRatio(rows, Plan.GO, Cost::elapsed)
                .ifPresent(elapsed -> text(
                        left + GAP,
                        TOP + 32,
                        "Geometric mean: " + Table.ratio(elapsed) + " of Go's time, and "
                                + Table.ratio(scores.meanRatio(rows, Plan.GO, Cost::cpu)
                                        .orElseThrow()) + " of its CPU"));
        int top = TOP + HEADING_HEIGHT;
        for (String row : scores.rows()) {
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
            text(left + LABEL_WIDTH + length + 5, y + 11, Table.time(times));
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
