package dev.chan.internal.channel;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.Waitable;
import org.jspecify.annotations.Nullable;

/**
 * Carries the response to one request. It is closed exactly once, under the lock, and that decides the outcome: by the
 * reply, which first stores the response; by a failure; or by the asker, which has then abandoned the request.
 *
 * <p>The response is written once and never removed, so its one receiver can read it without the lock. Whatever
 * ends its wait, it reads the response again, so a close that wakes it loses nothing.
 */
public final class ReplyChannel<T> extends AbstractChannel<T> {
    private static final Step<ReplyChannel<?>, Object> REPLY = ReplyChannel::replyLocked;

    private final Waitable server;
    private volatile @Nullable Object response;

    public ReplyChannel(Waitable server) {
        this.server = server;
    }

    /** Returns false if the outcome was decided already. */
    public boolean reply(T value) {
        requireValue(value);
        SchedulerHook.beforeStep("reply", this);
        boolean delivered = (Boolean) locked(this, REPLY, value);
        SchedulerHook.afterStep();
        return delivered;
    }

    /** The close only wakes the asker, which then finds the response. */
    private boolean replyLocked(Object value) {
        if (hasClosed()) {
            return false;
        }
        response = value;
        return closeLocked(null);
    }

    /**
     * Returns the response, or null if the time ran out. An answer that gets in before the asker has left counts, and an
     * interrupt then stays in the flag.
     */
    public @Nullable T await(long timeout) throws InterruptedException {
        try {
            if (recvWithin(ReceiveOp.PLAIN, timeout) == Status.NOT_READY && closeWith(null)) {
                return null;
            }
        } catch (InterruptedException e) {
            if (closeWith(null)) {
                throw e;
            }
            Thread.currentThread().interrupt();
        } catch (Error e) {
            closeWith(null);
            throw e;
        }
        throwIfFailed();
        return asValue(requireNonNull(response));
    }

    public boolean isAbandoned() {
        return isClosed() && response == null && cause() == null;
    }

    @Override
    Object pollFast(ReceiveOp receive) {
        Object value = response;
        return value != null ? value : hasClosed() ? Status.NEEDS_LOCK : Status.NOT_READY;
    }

    @Override
    Status offerFast(Object value) {
        throw new AssertionError("a response goes through reply");
    }

    @Override
    public boolean looksReady(boolean sending) {
        return hasClosed();
    }

    @Override
    public Waitable server() {
        return server;
    }

    /** A server that no deadlock detector can see also answers unseen. */
    @Override
    public boolean mayWakeByItself() {
        return server.mayWakeByItself();
    }

    @Override
    public String kind() {
        return "reply";
    }
}
