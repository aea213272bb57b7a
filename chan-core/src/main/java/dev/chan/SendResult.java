package dev.chan;

/** How a {@link SendChan#trySend} ended. */
public enum SendResult {
    /** The channel took the value. */
    SENT,
    /** There was neither room nor a receiver in the time allowed. */
    FULL,
    /** The channel is closed. */
    CLOSED
}
