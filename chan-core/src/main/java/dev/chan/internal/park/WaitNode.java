package dev.chan.internal.park;

import org.jspecify.annotations.Nullable;

/**
 * One operation that a thread waits to do, as an entry in a channel's {@link WaitQueue}: Go's {@code sudog}. A plain
 * send or receive has one node, and a select has one for each case.
 */
public final class WaitNode {
    public final WaitState wait;
    public final boolean sending;

    /** What its owner wants done. It means something only to the channel. */
    public final Object request;

    /** Which case of a select this is. */
    public final int index;

    final Waitable channel;

    /** The next node of the same wait. Written before any is registered. */
    @Nullable
    WaitNode sibling;

    /** What the operation gave. It counts only once this node has won, and the winning CAS publishes it. */
    Object result = Status.NOT_READY;

    /** Whether it has ever been queued. Only its owner queues it, so only its owner uses this. */
    boolean registered;

    // The rest is guarded by the channel's lock.

    /** Null unless this node is queued. */
    @Nullable
    WaitNode previous;

    /** The next in the queue or, after this node has won, the next to be woken. */
    @Nullable
    WaitNode next;

    /** Kept only in a queue's first node, which saves every channel two counters. */
    int queueLength;

    /** For {@link ConvoyBackoff}: the thread that served the node ahead of this one. */
    int movedUpBy;

    WaitNode(WaitState wait, Waitable channel, boolean sending, Object request, int index) {
        this.wait = wait;
        this.channel = channel;
        this.sending = sending;
        this.request = request;
        this.index = index;
    }

    public Object result() {
        return result;
    }

    public boolean isQueued() {
        return previous != null;
    }

    /** The one behind it in its queue. */
    public @Nullable WaitNode next() {
        return next;
    }

    /** Puts a node that has won, and has left its queue, in front of others that are to be woken. Returns them all. */
    public WaitNode addToWakeList(@Nullable WaitNode others) {
        next = others; // Its owner may be running again by now, but never touches a winner's links.
        return this;
    }

    /** Wakes the owners of the nodes in the wake list that starts here. */
    public void wakeAll() {
        for (WaitNode node = this; node != null; node = node.next) {
            node.wait.wake();
        }
    }
}
