package dev.chan.internal.park;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A line of waiters, linked through the waiters themselves. A line is named by its first waiter, or null when empty, so
 * an idle room spends nothing on it. {@code next} ends in null, and the first waiter's {@code previous} is the last.
 *
 * <p>No call comes between two writes here, so a stack overflow cannot leave a line half linked.
 */
final class WaitQueue {
    private WaitQueue() {}

    static int length(@Nullable WaitNode first) {
        return first == null ? 0 : first.lineLength;
    }

    /** Puts a waiter at the end, and returns the line. */
    static WaitNode append(@Nullable WaitNode first, WaitNode waiter) {
        if (first == null) {
            waiter.previous = waiter;
            waiter.lineLength = 1;
            return waiter;
        }
        WaitNode last = requireNonNull(first.previous);
        last.next = waiter;
        waiter.previous = last;
        first.previous = waiter;
        first.lineLength++;
        return first;
    }

    /** Takes a waiter out from anywhere, and returns the line. */
    static @Nullable WaitNode remove(WaitNode first, WaitNode waiter) {
        WaitNode previous = requireNonNull(waiter.previous);
        WaitNode next = waiter.next;
        waiter.previous = null;
        waiter.next = null;
        if (waiter == first) {
            if (next != null) {
                next.previous = previous;
                next.lineLength = first.lineLength - 1;
            }
            return next;
        }
        previous.next = next;
        (next != null ? next : first).previous = previous;
        first.lineLength--;
        return first;
    }
}
