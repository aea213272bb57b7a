package dev.chan.internal.park;

/**
 * What an attempt at an operation reports, when it is not a received value. A receive returns its value or one of
 * these as an {@code Object}, so that it allocates nothing.
 */
public enum Status {
    /** The value has gone. */
    SENT,
    /** The value has gone, as have so many before it that other threads may be owed a turn. */
    SENT_MANY,
    /** The operation would have to wait, or has waited as long as it may. */
    NOT_READY,
    /** The channel is closed and, for a receive, drained. */
    CLOSED,
    /** It cannot be told yet: ask again under the lock. */
    NEEDS_LOCK;

    /** Whether a receive's result is no value. It does not look at a value, which may still be in another core's cache. */
    public static boolean isSignal(Object result) {
        return result == NOT_READY || result == NEEDS_LOCK || result == CLOSED;
    }
}
