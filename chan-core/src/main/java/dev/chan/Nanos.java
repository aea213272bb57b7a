package dev.chan;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Lengths of time as the engine counts them: from 0 to {@link #FOREVER}, on the monotonic clock. */
final class Nanos {
    /** About 146 years, which can be added to a clock reading and still be compared by subtraction. */
    static final long FOREVER = Long.MAX_VALUE / 2;

    private Nanos() {}

    static long of(Duration duration) {
        return Math.clamp(TimeUnit.NANOSECONDS.convert(duration), 0, FOREVER);
    }
}
