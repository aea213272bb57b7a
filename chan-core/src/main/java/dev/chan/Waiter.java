package dev.chan;

import org.jspecify.annotations.Nullable;

/**
 * A place in one channel's line of senders or receivers. A plain operation has one, and a select has one per case.
 * The mutable fields are guarded by the channel's lock; the owner may read {@link #item} once this waiter has won.
 */
final class Waiter {
    final Wait wait;
    final Channel<?> channel;
    final boolean sending;

    /** The waiter that the same wait enlisted before this one. */
    final @Nullable Waiter sibling;

    /** A sender's value at first; in the end, the received value or a {@link Signal}. */
    Object item;

    /** Null unless this waiter is in line. See {@link WaitQueue}. */
    @Nullable
    Waiter previous;

    /** The next in line or, after this waiter has won, the next to be woken. */
    @Nullable
    Waiter next;

    /** The length of the line. Only its first waiter keeps this, which saves every channel two counters. */
    int lineLength;

    /** A sender if there is a value to send, and otherwise a receiver. */
    Waiter(Wait wait, Channel<?> channel, @Nullable Object value, @Nullable Waiter sibling) {
        this.wait = wait;
        this.channel = channel;
        this.sending = value != null;
        this.item = value != null ? value : Signal.NOT_READY;
        this.sibling = sibling;
    }
}
