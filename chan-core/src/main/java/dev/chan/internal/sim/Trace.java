package dev.chan.internal.sim;

import dev.chan.internal.diagnostics.Labels;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.UserCode;
import dev.chan.internal.park.Descriptions;
import dev.chan.internal.park.Waitable;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The last steps of a run. Their lines are worked out only for a report. Not thread-safe. */
final class Trace {
    private static final int LENGTH = 40;

    private record TracedStep(
            String who,
            String operation,
            @Nullable Waitable channel,
            @Nullable Throwable place,
            long time) {}

    private final Deque<TracedStep> entries = new ArrayDeque<>();

    void add(String who, String operation, @Nullable Waitable channel, @Nullable Throwable place, long time) {
        if (entries.size() == LENGTH) {
            entries.removeFirst();
        }
        entries.add(new TracedStep(who, operation, channel, place, time));
    }

    String describe(Labels labels) {
        var text = new StringBuilder("The last steps, oldest first:");
        long time = 0;
        for (TracedStep entry : entries) {
            if (entry.time() != time) {
                time = entry.time();
                text.append("\n  (the clock is at ")
                        .append(Duration.ofNanos(time))
                        .append(')');
            }
            text.append("\n  ").append(entry.who()).append(": ").append(entry.operation());
            if (entry.channel() != null) {
                text.append(" on ").append(Descriptions.of(entry.channel(), labels));
            }
            if (entry.place() != null) {
                UserCode.lineIn(entry.place().getStackTrace())
                        .ifPresent(line -> text.append(" at ").append(Report.format(line)));
            }
        }
        return text.toString();
    }
}
