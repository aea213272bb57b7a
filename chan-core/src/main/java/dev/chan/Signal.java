package dev.chan;

/**
 * What an attempt at an operation reports, when it is not a received value. A receive returns its value or one of
 * these as an {@code Object}, so that it allocates nothing; users cannot get hold of a signal to send it.
 */
enum Signal {
    /** The value has gone. */
    SENT,
    /** The operation would have to wait, or has waited as long as it may. */
    NOT_READY,
    /** The channel is closed and, for a receive, drained. */
    CLOSED,
    /** The fast path cannot tell: ask again under the lock. */
    NEEDS_LOCK
}
