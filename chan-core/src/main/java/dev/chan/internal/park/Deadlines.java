package dev.chan.internal.park;

import dev.chan.internal.time.Nanos;

/** Deadlines on the calling thread's clock. A wait that has none never reads that clock. */
public final class Deadlines {
    private Deadlines() {}

    /** When a timeout that starts now will be up: NEVER, if it is FOREVER. */
    public static long after(long timeout) {
        return timeout == Nanos.FOREVER
                ? Nanos.NEVER
                : Nanos.after(SchedulerHook.currentClock().now(), timeout);
    }

    /** The time that is left: 0 once the deadline has passed, and FOREVER only for NEVER. */
    public static long remaining(long deadline) {
        return deadline == Nanos.NEVER
                ? Nanos.FOREVER
                : Math.clamp(deadline - SchedulerHook.currentClock().now(), 0, Nanos.FOREVER - 1);
    }
}
