package dev.chan.bench.programs;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Nanoseconds for one unit of work: by the clock, and of the whole process on all processors (NaN if not known). */
public record Cost(double elapsed, double cpu) {
    private static final Pattern LINE = Pattern.compile("^([0-9.]+) ns elapsed, ([0-9.]+) ns CPU$", Pattern.MULTILINE);

    /** Finds the line that {@link Measure} and the Go peer print, among whatever a JVM's flags make it say. */
    public static Cost parse(String output) {
        Matcher line = LINE.matcher(output);
        if (!line.find()) {
            throw new IllegalArgumentException("expected a measurement, got: " + output);
        }
        return new Cost(Double.parseDouble(line.group(1)), Double.parseDouble(line.group(2)));
    }

    String line() {
        return String.format(Locale.ROOT, "%.2f ns elapsed, %.2f ns CPU", elapsed, cpu);
    }
}
