package dev.chan;

import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/**
 * Sleeping, the time of day, timers and tickers, as in Go's package {@code time} since Go 1.23. In a
 * {@code Simulation} all of them run on virtual time.
 *
 * <p>Timers run on the monotonic clock and have no thread: one that nobody refers to is simply garbage. Each tick is the
 * time at which it fell due.
 */
public final class Time {
    private Time() {}

    /** {@code time.Sleep(duration)}. With zero or less it only checks for an interrupt. */
    public static void sleep(Duration duration) throws InterruptedException {
        long nanos = Nanos.of(duration);
        SchedulerHook.beforeStep("sleep", null);
        WaitState.checkInterrupt();
        if (nanos > 0) {
            // Even the longest sleep has a deadline, and so is no deadlock.
            new WaitState(Math.min(Deadlines.after(nanos), Nanos.NEVER - 1)).await();
        }
    }

    /** {@code time.Now()}. */
    public static Instant now() {
        return SchedulerHook.currentClock().instant();
    }

    /** {@link #now} as an object, for code that is handed its clock. It tells each thread that thread's own time. */
    public static InstantSource clock() {
        return Time::now;
    }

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
