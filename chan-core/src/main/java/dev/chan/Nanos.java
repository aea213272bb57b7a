package dev.chan;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Lengths of time as the engine counts them: from 0 to {@link #FOREVER}, on the monotonic clock. */
final class Nanos {
    /** About 146 years, which can be added to a clock reading and still be compared by subtraction. */
    static final long FOREVER = Long.MAX_VALUE / 2;

    /** The deadline of a wait that has none. */
    static final long NEVER = Long.MIN_VALUE;

    private Nanos() {}

    /** When a timeout that starts now will be up. For FOREVER it does not read the clock. */
    static long deadline(long timeout) {
        // Odd, so that no reading of the clock can be taken for NEVER.
        return timeout == FOREVER ? NEVER : (Clock.now() + timeout) | 1;
    }

    static long until(long deadline) {
        return deadline == NEVER ? FOREVER : Math.max(deadline - Clock.now(), 0);
    }

    static long of(Duration duration) {
        return Math.clamp(TimeUnit.NANOSECONDS.convert(duration), 0, FOREVER);
    }
}
