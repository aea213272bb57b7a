package dev.chan.internal.park;

import org.jspecify.annotations.Nullable;

/**
 * A place in one room's line of senders or receivers. A plain operation has one, and a select has one per case. The links
 * are guarded by the room's lock.
 */
public final class WaitNode {
    public final WaitState wait;
    public final Waitable room;
    public final boolean sending;

    /** What its owner wants done. It means something only to the room. */
    public final Object request;

    /** Which case of a select this is. */
    public final int index;

    /** The next waiter of the same wait. Written before any is enlisted. */
    @Nullable
    WaitNode sibling;

    /** What the operation gave. The owner may read it once this waiter has won. */
    Object result = Status.NOT_READY;

    /** Whether it has ever been in line. Only the owner uses this. */
    boolean enlisted;

    /** Null unless this waiter is in line. See {@link Line}. */
    @Nullable
    WaitNode previous;

    /** The next in line or, after this waiter has won, the next to be woken. */
    @Nullable
    WaitNode next;

    /** The length of the line. Only its first waiter keeps this, which saves every room two counters. */
    int lineLength;

    /** For {@link Convoy}: the thread that served the waiter ahead of this one. */
    int movedUpBy;

    WaitNode(WaitState wait, Waitable room, boolean sending, Object request, int index) {
        this.wait = wait;
        this.room = room;
        this.sending = sending;
        this.request = request;
        this.index = index;
    }

    public Object result() {
        return result;
    }

    /** The one behind it in line. The caller holds the room's lock. */
    public @Nullable WaitNode behind() {
        return next;
    }
}
