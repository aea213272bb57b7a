package dev.chan.nats.internal.publish;

import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import java.util.concurrent.atomic.AtomicInteger;

/** Counts a broker's sends that are under way, for a graceful close. */
public final class InFlightSends {
    private final AtomicInteger count = new AtomicInteger();
    private volatile boolean stopped;

    void begin() {
        // Count, then look: finish() does the reverse, so one of us sees the other.
        count.incrementAndGet();
        if (stopped) {
            end();
            throw Client.closedError();
        }
    }

    void end() {
        count.decrementAndGet();
    }

    /** Refuses new sends, and waits for the others. Returns false if some are left. */
    public boolean finish(Deadline deadline) {
        stopped = true;
        try {
            while (count.get() > 0 && !deadline.hasPassed()) {
                Thread.sleep(1);
            }
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        }
        return count.get() == 0;
    }
}
