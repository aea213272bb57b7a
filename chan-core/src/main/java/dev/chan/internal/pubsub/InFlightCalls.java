package dev.chan.internal.pubsub;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.internal.channel.OutsideFed;

/** Counts a subscription's listener calls and unanswered deliveries, for a graceful close. */
final class InFlightCalls {
    private final Chan<Void> finished = OutsideFed.mark(Chan.unbuffered());

    // Changed under this, under which nothing waits. Once stopped, the count only falls.
    private int count;
    private volatile boolean stopped;

    /** Returns false, and counts nothing, once stopped. */
    synchronized boolean begin() {
        if (stopped) {
            return false;
        }
        count++;
        return true;
    }

    void end() {
        boolean last;
        synchronized (this) {
            count--;
            last = stopped && count == 0;
        }
        if (last) {
            finished.close();
        }
    }

    void stop() {
        boolean idle;
        synchronized (this) {
            stopped = true;
            idle = count == 0;
        }
        if (idle) {
            finished.close();
        }
    }

    boolean isStopped() {
        return stopped;
    }

    /** Closes when it has been stopped and the last call has ended. */
    RecvChan<Void> finished() {
        return finished.recvOnly();
    }
}
