package dev.chan.imageserver;

import dev.chan.Chan;
import dev.chan.Time;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Draws boards as if that were slow work, so that requests overlap. Both bounds of the delay are inclusive.
 *
 * <p>Virtual threads are not time-sliced: if a thousand large boards were runnable at once, every other client would
 * stand in line behind them all. So large boards wait, parked, for one of a few {@code turns}, and small ones do not.
 */
record SlowGenerator(int minDelayMillis, int maxDelayMillis, Chan<Boolean> turns) implements Coalescer.Generator {
    // Up to here a board costs about as much as the connection that asks for it.
    private static final int SMALL = 100;

    SlowGenerator(int minDelayMillis, int maxDelayMillis) {
        this(
                minDelayMillis,
                maxDelayMillis,
                Chan.<Boolean>buffered(Math.ceilDiv(Runtime.getRuntime().availableProcessors(), 2))
                        .named("turns to draw"));
    }

    @Override
    @SuppressWarnings(
            "ThreadPriorityCheck") // a virtual thread's yield is no mere hint: it goes to the back of the line
    public Reply generate(int size) throws InterruptedException {
        Time.sleep(Duration.ofMillis(nextDelayMillis()));
        if (size <= SMALL) {
            return Checkerboard.draw(size);
        }
        turns.send(true);
        try {
            Thread.yield(); // so that those who woke with this one find the turn taken, even on a single carrier
            return Checkerboard.draw(size);
        } finally {
            turns.tryRecv();
        }
    }

    long nextDelayMillis() {
        return ThreadLocalRandom.current().nextLong(minDelayMillis, maxDelayMillis + 1L);
    }
}
