package dev.chan.internal.park;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A first-in, first-out queue that is linked through its nodes, under the lock of the channel that has it. A queue is
 * represented by its first node, or by null when empty, so an idle channel spends no object on it. {@code next} ends in
 * null, and the first node's {@code previous} is the last.
 */
public final class WaitQueue {
    private WaitQueue() {}

    public static int length(@Nullable WaitNode first) {
        return first == null ? 0 : first.queueLength;
    }

    /** Puts a node at the end, and returns the queue. */
    public static WaitNode append(@Nullable WaitNode first, WaitNode node) {
        node.registered = true;
        if (first == null) {
            node.previous = node;
            node.queueLength = 1;
            return node;
        }
        WaitNode last = requireNonNull(first.previous);
        last.next = node;
        node.previous = last;
        first.previous = node;
        first.queueLength++;
        return first;
    }

    /** Takes a node out from anywhere, and returns the queue. */
    public static @Nullable WaitNode remove(WaitNode first, WaitNode node) {
        WaitNode previous = requireNonNull(node.previous);
        WaitNode next = node.next;
        node.previous = null;
        node.next = null;
        if (node == first) {
            if (next != null) {
                next.previous = previous;
                next.queueLength = first.queueLength - 1;
            }
            return next;
        }
        previous.next = next;
        (next != null ? next : first).previous = previous;
        first.queueLength--;
        return first;
    }
}
