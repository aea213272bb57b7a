package dev.chan.internal.pipe;

import dev.chan.ChanStats;
import dev.chan.pipe.ChanReport;
import java.util.IntSummaryStatistics;
import java.util.SortedMap;
import java.util.TreeMap;

/** What has been seen of one channel, in memory that does not grow with the number of samples. Not thread-safe. */
public final class Samples {
    // Lengths are counted by their leading bits: exactly below 1024, and within 0.2% above.
    private static final int LEADING_BITS = 10;

    private final int capacity;
    private final IntSummaryStatistics lengths = new IntSummaryStatistics();
    private final SortedMap<Integer, Long> histogram = new TreeMap<>();
    private final IntSummaryStatistics senders = new IntSummaryStatistics();
    private final IntSummaryStatistics receivers = new IntSummaryStatistics();
    private long backedUp;

    public Samples(int capacity) {
        this.capacity = capacity;
    }

    public void add(ChanStats stats) {
        lengths.accept(stats.len());
        histogram.merge(roundUp(stats.len()), 1L, Long::sum);
        senders.accept(stats.blockedSenders());
        receivers.accept(stats.blockedReceivers());
        if (isBackedUp(stats)) {
            backedUp++;
        }
    }

    public ChanReport.Row toRow(String name) {
        long count = lengths.getCount();
        if (count == 0) {
            return new ChanReport.Row(name, capacity, 0, 0, 0, 0, 0, 0, 0, 0);
        }
        return new ChanReport.Row(
                name,
                capacity,
                count,
                lengths.getMin(),
                lengths.getAverage(),
                p95(),
                lengths.getMax(),
                senders.getAverage(),
                receivers.getAverage(),
                (double) backedUp / count);
    }

    private int p95() {
        long toPass = Math.ceilDiv(lengths.getCount() * 95, 100);
        for (var bucket : histogram.entrySet()) {
            toPass -= bucket.getValue();
            if (toPass <= 0) {
                return Math.min(bucket.getKey(), lengths.getMax());
            }
        }
        throw new AssertionError("the histogram holds every sample");
    }

    private static int roundUp(int length) {
        int dropped = Math.max(0, Integer.SIZE - Integer.numberOfLeadingZeros(length) - LEADING_BITS);
        return length | ((1 << dropped) - 1);
    }

    private static boolean isBackedUp(ChanStats stats) {
        boolean unbounded = stats.cap() == Integer.MAX_VALUE;
        return stats.blockedSenders() > 0 || stats.len() > (unbounded ? 0 : stats.cap() / 2);
    }
}
