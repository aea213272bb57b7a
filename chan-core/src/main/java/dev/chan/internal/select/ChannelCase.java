package dev.chan.internal.select;

import static java.util.Objects.requireNonNull;

import dev.chan.Case;
import dev.chan.Handler;
import dev.chan.Then;
import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.channel.ReceiveOp;
import dev.chan.internal.park.Status;
import org.jspecify.annotations.Nullable;

/** A case that sends or receives or, if it has no channel, is switched off. */
public final class ChannelCase<R extends @Nullable Object> extends Case<R> {
    final @Nullable AbstractChannel<?> channel;
    final Object request;

    // A Then<R> for a send, and a Handler<?, R> for a receive. One field, since most selects make their cases anew.
    private final @Nullable Object body;
    private final @Nullable Then<R> whenClosed;

    private ChannelCase(
            @Nullable AbstractChannel<?> channel, Object request, @Nullable Object body, @Nullable Then<R> whenClosed) {
        this.channel = channel;
        this.request = request;
        this.body = body;
        this.whenClosed = whenClosed;
    }

    public static <R extends @Nullable Object> Case<R> send(
            Object end, Object value, Then<R> then, @Nullable Then<R> whenClosed) {
        return new ChannelCase<R>(
                AbstractChannel.of(end), AbstractChannel.requireValue(value), requireNonNull(then), whenClosed);
    }

    /** The handler gets what the receive makes of the value. */
    public static <R extends @Nullable Object> Case<R> receive(
            Object end, ReceiveOp receive, Handler<?, R> handler, @Nullable Then<R> whenClosed) {
        return new ChannelCase<R>(AbstractChannel.of(end), receive, requireNonNull(handler), whenClosed);
    }

    public static <R extends @Nullable Object> Case<R> disabled() {
        return new ChannelCase<R>(null, ReceiveOp.PLAIN, null, null);
    }

    /** Runs the user's code for what the operation gave: a value, SENT or CLOSED. */
    @SuppressWarnings("unchecked") // See body.
    public R finish(Object result) throws InterruptedException {
        if (result == Status.SENT) {
            return ((Then<R>) requireNonNull(body)).get();
        }
        if (result != Status.CLOSED) {
            return ((Handler<Object, R>) requireNonNull(body)).apply(result);
        }
        AbstractChannel<?> closed = requireNonNull(channel);
        if (whenClosed == null || closed.cause() != null) {
            throw ReceiveOp.isSend(request) ? closed.sendFailure() : closed.recvFailure();
        }
        return whenClosed.get();
    }
}
