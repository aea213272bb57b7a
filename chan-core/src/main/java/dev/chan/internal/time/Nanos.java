package dev.chan.internal.time;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Lengths of time, from 0 to {@link #FOREVER}, and deadlines, which are readings of a {@link Clock}. */
public final class Nanos {
    /** The timeout of a wait that has none. Any 146 years or more count as this. */
    public static final long FOREVER = Long.MAX_VALUE / 2;

    /** The deadline of a wait that has none. */
    public static final long NEVER = Long.MAX_VALUE;

    private Nanos() {}

    public static long of(Duration duration) {
        return Math.clamp(TimeUnit.NANOSECONDS.convert(duration), 0, FOREVER);
    }

    /** When a timeout that starts at the given reading will be up. */
    public static long after(long now, long timeout) {
        return timeout == FOREVER || timeout >= NEVER - now ? NEVER : now + timeout;
    }
}
