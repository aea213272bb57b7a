package dev.chan.nats.internal.client;

import java.time.Duration;

/** When an operation gives up, however many requests it is made of. */
public record Deadline(long nanoTime, Duration length) {
    public static Deadline after(Duration length) {
        return new Deadline(System.nanoTime() + length.toNanos(), length);
    }

    public long nanosLeft() {
        return nanoTime - System.nanoTime();
    }

    public boolean hasPassed() {
        return nanosLeft() <= 0;
    }

    /** This deadline, or one after the given time if that is sooner. */
    public Deadline within(Duration most) {
        return nanosLeft() <= most.toNanos() ? this : after(most);
    }

    public Deadline extendedBy(Duration more) {
        return new Deadline(nanoTime + more.toNanos(), length);
    }
}
