package dev.chan.internal.park;

/**
 * What an attempt at an operation reports, when it is not a received value. A receive returns its value or one of
 * these as an {@code Object}, so that it allocates nothing.
 */
public enum Status {
    /** The value has gone. */
    SENT,
    /** The operation would have to wait, or has waited as long as it may. */
    NOT_READY,
    /** The channel is closed and, for a receive, drained. */
    CLOSED,
    /** It cannot be told without the lock. */
    NEEDS_LOCK;

    /** Whether a receive got a value. Unlike instanceof it does not read the value, which another core may own. */
    public static boolean isValue(Object result) {
        return result != NOT_READY && result != NEEDS_LOCK && result != CLOSED;
    }
}
