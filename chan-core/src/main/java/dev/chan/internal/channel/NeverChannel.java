package dev.chan.internal.channel;

import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitNode;
import org.jspecify.annotations.Nullable;

/** Go's nil channel. Its waiters are never queued, so they never meet. */
public final class NeverChannel<T> extends AbstractChannel<T> {
    @Override
    Status offerFast(Object value) {
        return Status.NOT_READY;
    }

    @Override
    Object pollFast(ReceiveOp receive) {
        return Status.NOT_READY;
    }

    @Override
    public boolean looksReady(boolean sending) {
        return false;
    }

    @Override
    public boolean hasPartners() {
        return false;
    }

    @Override
    public boolean register(WaitNode node) {
        return true;
    }

    @Override
    boolean closeWith(@Nullable Throwable cause) {
        throw new IllegalStateException("close of a never channel");
    }

    @Override
    public String kind() {
        return "never";
    }
}
