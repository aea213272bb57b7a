package dev.chan;

import dev.chan.waiting.Signal;
import dev.chan.waiting.Waiter;
import org.jspecify.annotations.Nullable;

/** Go's nil channel. Its waiters never get in line, so they never meet. */
final class NeverChannel<T> extends Channel<T> {
    @Override
    Signal offerFast(Object value) {
        return Signal.NOT_READY;
    }

    @Override
    Object pollFast(Take take) {
        return Signal.NOT_READY;
    }

    @Override
    boolean looksReady(boolean sending) {
        return false;
    }

    @Override
    boolean hasCarried() {
        return false;
    }

    @Override
    protected void admit(Waiter waiter) {}

    @Override
    boolean closeWith(@Nullable Throwable cause) {
        throw new IllegalStateException("close of a never channel");
    }

    @Override
    public String sort() {
        return "never";
    }
}
