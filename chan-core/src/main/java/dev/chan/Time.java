package dev.chan;

import java.time.Duration;
import java.time.Instant;

/**
 * Timers and tickers, as in Go's package {@code time} since Go 1.23. They run on the monotonic clock and have no thread:
 * one that nobody refers to is simply garbage. Each tick is the time at which it fell due.
 */
public final class Time {
    private Time() {}

    /** {@code time.After(delay)}: delivers once. */
    public static RecvChan<Instant> after(Duration delay) {
        return timer(delay).chan();
    }

    /** {@code time.NewTimer(delay)}: delivers once, unless it is stopped or reset. */
    public static Timer timer(Duration delay) {
        var timer = new Timer();
        timer.reset(delay);
        return timer;
    }

    /** {@code time.NewTicker(period)}, except that with a period of zero or less it is always ready. */
    public static Ticker ticker(Duration period) {
        var ticker = new Ticker();
        ticker.reset(period);
        return ticker;
    }
}
