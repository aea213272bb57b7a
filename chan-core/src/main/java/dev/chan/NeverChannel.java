package dev.chan;

import org.jspecify.annotations.Nullable;

/** Go's nil channel. Its waiters never get in line, so they never meet. */
final class NeverChannel<T> extends UnbufferedChannel<T> {
    @Override
    void enqueue(Waiter waiter) {}

    @Override
    boolean closeWith(@Nullable Throwable cause) {
        throw new IllegalStateException("close of a never channel");
    }
}
