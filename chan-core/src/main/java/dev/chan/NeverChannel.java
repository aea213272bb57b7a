package dev.chan;

import org.jspecify.annotations.Nullable;

/** Go's nil channel. Its waiters never get in line, so they never meet. */
final class NeverChannel<T> extends Channel<T> {
    @Override
    Signal offerFast(Object value) {
        return Signal.NOT_READY;
    }

    @Override
    Object pollFast() {
        return Signal.NOT_READY;
    }

    @Override
    void enqueue(Waiter waiter) {}

    @Override
    boolean closeWith(@Nullable Throwable cause) {
        throw new IllegalStateException("close of a never channel");
    }
}
