package dev.chan.nats.internal.consume;

import java.time.Duration;

/**
 * Chooses how many messages to fetch: as many as the listener gets through in a moment. So a quick listener pays for
 * few round trips, and a slow one leaves the work to others under its name. Not thread-safe.
 */
final class BatchSize {
    /** Long beside a round trip, which is what NatsBenchmark needs, and short for a message to wait in one listener. */
    private static final long MOMENT_NANOS = Duration.ofMillis(20).toNanos();

    private final int most;
    private long handled;
    private long busyNanos;

    BatchSize(int most) {
        this.most = most;
    }

    void noteHandled(long nanos) {
        handled++;
        busyNanos += nanos;
    }

    /** The next size, from what was handled since the last. It at most doubles. */
    int next() {
        long inAMoment = handled * MOMENT_NANOS / Math.max(1, busyNanos);
        int size = Math.clamp(Math.min(2 * handled, inAMoment), 1, most);
        handled = 0;
        busyNanos = 0;
        return size;
    }
}
