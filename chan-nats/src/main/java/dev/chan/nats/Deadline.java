package dev.chan.nats;

import java.time.Duration;

/** When an operation gives up, however many requests it is made of. */
record Deadline(long nanoTime, Duration length) {
    static Deadline after(Duration length) {
        return new Deadline(System.nanoTime() + length.toNanos(), length);
    }

    long nanosLeft() {
        return nanoTime - System.nanoTime();
    }

    boolean hasPassed() {
        return nanosLeft() <= 0;
    }

    /** This deadline, or one after the given time if that is sooner. */
    Deadline within(Duration most) {
        return nanosLeft() <= most.toNanos() ? this : after(most);
    }

    Deadline extendedBy(Duration more) {
        return new Deadline(nanoTime + more.toNanos(), length);
    }
}
