package dev.chan;

import org.jspecify.annotations.Nullable;

/** A case that sends or receives. */
abstract sealed class ChannelCase<R extends @Nullable Object> extends Case<R> {
    final Channel<?> channel;

    /** What to send, or null to receive. */
    final @Nullable Object value;

    private final @Nullable Then<R> whenClosed;

    private ChannelCase(Channel<?> channel, @Nullable Object value, @Nullable Then<R> whenClosed) {
        this.channel = channel;
        this.value = value;
        this.whenClosed = whenClosed;
    }

    final boolean isSend() {
        return value != null;
    }

    /** Runs the user's code for what the operation gave: a value, SENT or CLOSED. */
    final R finish(Object result) throws InterruptedException {
        if (result != Signal.CLOSED) {
            return succeed(result);
        }
        if (whenClosed == null || channel.cause() != null) {
            throw isSend() ? channel.sendFailure() : channel.recvFailure();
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

        Recv(Channel<T> channel, Handler<? super T, R> handler, @Nullable Then<R> whenClosed) {
            super(channel, null, whenClosed);
            this.handler = handler;
        }

        @Override
        @SuppressWarnings("unchecked") // The result came from a Channel<T>.
        R succeed(Object result) throws InterruptedException {
            return handler.apply((T) result);
        }
    }
}
