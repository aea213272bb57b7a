package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.Status;
import org.jspecify.annotations.Nullable;

/** A case that sends or receives. */
abstract sealed class ChannelCase<R extends @Nullable Object> extends Case<R> {
    private final @Nullable Then<R> whenClosed;

    private ChannelCase(Channel<?> channel, Object request, @Nullable Then<R> whenClosed) {
        super(channel, request);
        this.whenClosed = whenClosed;
    }

    /** Runs the user's code for what the operation gave: a value, SENT or CLOSED. */
    final R finish(Object result) throws InterruptedException {
        if (result != Status.CLOSED) {
            return succeed(result);
        }
        Channel<?> closed = requireNonNull(channel);
        if (whenClosed == null || closed.cause() != null) {
            throw Take.isSend(request) ? closed.sendFailure() : closed.recvFailure();
        }
        return whenClosed.get();
    }

    abstract R succeed(Object result) throws InterruptedException;

    static final class Send<R extends @Nullable Object> extends ChannelCase<R> {
        private final Then<R> then;

        Send(Channel<?> channel, Object value, Then<R> then, @Nullable Then<R> whenClosed) {
            super(channel, value, whenClosed);
            this.then = then;
        }

        @Override
        R succeed(Object result) throws InterruptedException {
            return then.get();
        }
    }

    static final class Recv<T, R extends @Nullable Object> extends ChannelCase<R> {
        private final Handler<? super T, R> handler;

        Recv(Channel<?> channel, Take take, Handler<? super T, R> handler, @Nullable Then<R> whenClosed) {
            super(channel, take, whenClosed);
            this.handler = handler;
        }

        @Override
        @SuppressWarnings("unchecked") // The take makes a T.
        R succeed(Object result) throws InterruptedException {
            return handler.apply((T) result);
        }
    }
}
