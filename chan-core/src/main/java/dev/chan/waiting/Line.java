package dev.chan.waiting;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A line of waiters, linked through the waiters themselves. A line is named by its first waiter, or null when empty, so
 * an idle room spends nothing on it. {@code next} ends in null, and the first waiter's {@code previous} is the last.
 *
 * <p>No call comes between two writes here, so a stack overflow cannot leave a line half linked.
 */
final class Line {
    private Line() {}

    static int length(@Nullable Waiter first) {
        return first == null ? 0 : first.lineLength;
    }

    /** Puts a waiter at the end, and returns the line. */
    static Waiter append(@Nullable Waiter first, Waiter waiter) {
        if (first == null) {
            waiter.previous = waiter;
            waiter.lineLength = 1;
            return waiter;
        }
        Waiter last = requireNonNull(first.previous);
        last.next = waiter;
        waiter.previous = last;
        first.previous = waiter;
        first.lineLength++;
        return first;
    }

    /** Takes a waiter out from anywhere, and returns the line. */
    static @Nullable Waiter remove(Waiter first, Waiter waiter) {
        Waiter previous = requireNonNull(waiter.previous);
        Waiter next = waiter.next;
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
