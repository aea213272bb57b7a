package dev.chan;

import dev.chan.internal.channel.TimerChannel;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.time.Instant;

/** One tick in the future: Go's {@code time.Timer}. Made by {@link Time#timer}. */
public final class Timer {
    private final TimerChannel channel = new TimerChannel();

    Timer() {}

    /** {@code t.C}: where the tick arrives. It is never closed. */
    public RecvChan<Instant> chan() {
        return channel.recvOnly();
    }

    /**
     * {@code t.Stop()}: no tick can be received afterwards, even one that is due.
     *
     * @return false if the tick had been received, or the timer stopped, already
     */
    public boolean stop() {
        return channel.stop();
    }

    /**
     * {@code t.Reset(delay)}: starts again from now. No earlier tick can be received afterwards.
     *
     * @return as for {@link #stop}
     */
    public boolean reset(Duration delay) {
        return channel.start(Nanos.of(delay), 0);
    }
}
