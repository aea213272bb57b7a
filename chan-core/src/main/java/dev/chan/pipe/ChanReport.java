package dev.chan.pipe;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * What a {@link ChanObserver} has seen. {@link #toString} is a table that points to the bottleneck.
 *
 * @param rows one for each channel, in the order in which they were registered
 */
public record ChanReport(List<Row> rows) {
    /**
     * The figures of one channel. With no samples, all but the capacity are zero.
     *
     * @param name the name that it was registered under
     * @param capacity its capacity
     * @param samples how often it was sampled
     * @param min its least length
     * @param mean its mean length
     * @param p95 the length that 95% of the samples did not exceed; above 1023, up to 0.2% too high
     * @param max its greatest length
     * @param blockedSenders the mean number of blocked senders
     * @param blockedReceivers the mean number of blocked receivers
     * @param backedUp the share of samples, from 0 to 1, in which a sender was blocked or the buffer was more than
     *     half full (if unbounded, not empty)
     */
    public record Row(
            String name,
            int capacity,
            long samples,
            int min,
            double mean,
            int p95,
            int max,
            double blockedSenders,
            double blockedReceivers,
            double backedUp) {}

    /** Copies the rows. */
    public ChanReport {
        rows = List.copyOf(rows);
    }

    /**
     * The channel whose receiver holds the others up, or empty if it is the source that sets the pace.
     *
     * <p>Channels back up before a slow stage and run dry after it. So, taking the rows as a chain from source to
     * consumer, this is the one after which {@link Row#backedUp} falls the most.
     */
    public Optional<Row> bottleneck() {
        List<Row> chain = rows.stream().filter(row -> row.samples() > 0).toList();
        Row bottleneck = null;
        // The source never lacks work: it is a stage whose input is always backed up.
        double steepest = 1 - backedUp(chain, 0);
        for (int i = 0; i < chain.size(); i++) {
            double fall = backedUp(chain, i) - backedUp(chain, i + 1);
            if (fall >= steepest) {
                steepest = fall;
                bottleneck = chain.get(i);
            }
        }
        return Optional.ofNullable(bottleneck);
    }

    private static double backedUp(List<Row> chain, int index) {
        return index < chain.size() ? chain.get(index).backedUp() : 0;
    }

    /** A table with a line for each channel, and a last line that names the bottleneck. */
    @Override
    public String toString() {
        int width = rows.stream().mapToInt(row -> row.name().length()).reduce("channel".length(), Math::max);
        var table = new StringBuilder(pad("channel", width))
                .append("       cap     min      mean     p95     max  blocked send  blocked recv  backed up\n");
        for (Row row : rows) {
            table.append(pad(row.name(), width)).append(figures(row)).append('\n');
        }
        return table.append(bottleneck()
                        .map(row -> "bottleneck: the receiver of \"" + row.name() + "\"")
                        .orElse("bottleneck: none of these receivers; the source sets the pace"))
                .toString();
    }

    private static String figures(Row row) {
        return String.format(
                Locale.ROOT,
                " %9s %7d %9.1f %7d %7d %13.1f %13.1f %9.0f%%",
                row.capacity() == Integer.MAX_VALUE ? "unbounded" : row.capacity(),
                row.min(),
                row.mean(),
                row.p95(),
                row.max(),
                row.blockedSenders(),
                row.blockedReceivers(),
                100 * row.backedUp());
    }

    private static String pad(String text, int width) {
        return text + " ".repeat(width - text.length());
    }
}
