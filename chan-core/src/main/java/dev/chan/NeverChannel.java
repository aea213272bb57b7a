package dev.chan;

import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitNode;
import org.jspecify.annotations.Nullable;

/** Go's nil channel. Its waiters never get in line, so they never meet. */
final class NeverChannel<T> extends Channel<T> {
    @Override
    Status offerFast(Object value) {
        return Status.NOT_READY;
    }

    @Override
    Object pollFast(Take take) {
        return Status.NOT_READY;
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
    protected void admit(WaitNode waiter) {}

    @Override
    boolean closeWith(@Nullable Throwable cause) {
        throw new IllegalStateException("close of a never channel");
    }

    @Override
    public String kind() {
        return "never";
    }
}
