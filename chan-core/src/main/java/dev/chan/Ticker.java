package dev.chan;

import dev.chan.internal.channel.TimerChannel;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.time.Instant;

/**
 * Ticks at a steady period: Go's {@code time.Ticker}. Made by {@link Time#ticker}. A slow reader skips ticks, and later
 * ones keep to the original beat.
 */
public final class Ticker {
    private final TimerChannel channel = new TimerChannel();

    Ticker() {}

    /** {@code t.C}: where the ticks arrive. It is never closed. */
    public RecvChan<Instant> chan() {
        return channel.recvOnly();
    }

    /** {@code t.Stop()}: no tick can be received afterwards, even one that is due. */
    public void stop() {
        channel.stop();
    }

    /** {@code t.Reset(period)}: starts again from now. No earlier tick can be received afterwards. */
    public void reset(Duration period) {
        long nanos = Nanos.of(period);
        channel.start(nanos, Math.max(nanos, 1));
    }
}
