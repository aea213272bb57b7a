package dev.chan.interop;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.Select;
import dev.chan.SendResult;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.task.Context;
import dev.chan.task.Go;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Feeds a channel from a publisher. The publisher's threads only put things in an inbox, and never block. A goroutine
 * hands each value on to a receiver, and has a {@link Requester} ask for more as they go.
 * Rule numbers are those of the Reactive Streams specification.
 */
final class ChannelSubscriber<T> implements Flow.Subscriber<T> {
    private final Context context;
    private final int prefetch;

    // Carries the one subscription. Closed when none is wanted any more.
    private final Chan<Flow.Subscription> subscribed = OutsideFed.mark(Chan.buffered(1));
    private final AtomicBoolean hasSubscription = new AtomicBoolean();
    // Requested and yet to arrive. This is what bounds the inbox.
    private final AtomicLong outstanding = new AtomicLong();
    // Closed or failed as the stream ends.
    private final Chan<T> inbox = OutsideFed.mark(Chan.unbounded());
    // Unbuffered, so that a finished send means that the value has been received.
    private final Chan<T> out = OutsideFed.mark(Chan.unbuffered());
    // The publisher has ended the stream, and its subscription is not to be called again (rule 2.4).
    private volatile boolean terminated;
    private final Requester requester = new Requester(this::abort, () -> terminated);

    private ChannelSubscriber(Context context, int prefetch) {
        this.context = context;
        this.prefetch = prefetch;
    }

    static <T> ChannelSubscriber<T> start(Context context, int prefetch) {
        ChannelSubscriber<T> subscriber = new ChannelSubscriber<>(context, prefetch);
        Go.go(subscriber::pump);
        return subscriber;
    }

    RecvChan<T> channel() {
        return out.recvOnly();
    }

    /** Ends the stream with a failure, after the values that have arrived. False if it had ended. */
    boolean abort(Throwable cause) {
        boolean first = inbox.fail(cause);
        subscribed.close();
        return first;
    }

    // What the publisher calls.

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        refuseNull(subscription, "onSubscribe");
        if (hasSubscription.getAndSet(true) || subscribed.trySend(subscription) != SendResult.SENT) {
            subscription.cancel();
        }
    }

    @Override
    public void onNext(T value) {
        refuseNull(value, "onNext");
        if (outstanding.decrementAndGet() < 0) {
            abort(new IllegalStateException("the publisher sent more values than were requested (rule 1.1)"));
        } else {
            inbox.trySend(value);
        }
        requester.cancelIfDueHere();
    }

    @Override
    public void onError(Throwable cause) {
        refuseNull(cause, "onError");
        terminated = true;
        abort(cause);
    }

    @Override
    public void onComplete() {
        terminated = true;
        inbox.close();
        subscribed.close();
    }

    private void refuseNull(@Nullable Object argument, String method) {
        if (argument == null) {
            var refusal = new NullPointerException("the publisher passed null to " + method + " (rule 2.13)");
            abort(refusal);
            throw refusal;
        }
    }

    // What the goroutine does.

    private void pump() {
        Flow.Subscription subscription = null;
        Throwable failure = null;
        try {
            subscription = recvOrNull(subscribed);
            forward(subscription);
        } catch (ChanClosedException | ContextEnded failed) {
            failure = requireNonNullElse(failed.getCause(), failed);
        } catch (InterruptedException | RuntimeException | Error e) {
            failure = e;
        }
        try {
            release(subscription);
        } finally {
            if (failure == null) {
                out.close();
            } else {
                out.fail(failure);
            }
        }
    }

    /** Returns at the clean end of the stream. The subscription is null if the stream ended before there was one. */
    private void forward(Flow.@Nullable Subscription subscription) throws InterruptedException {
        // Asking for half at a time saves requests, while the other half keeps the receiver busy.
        int batch = Math.ceilDiv(prefetch, 2);
        int forwarded = 0;
        if (subscription != null) {
            requester.start(subscription);
        }
        request(prefetch);
        for (T value = recvOrNull(inbox); value != null; value = recvOrNull(inbox)) {
            unlessCancelled(out.onSend(value, () -> true));
            forwarded++;
            if (forwarded == batch) {
                request(batch);
                forwarded = 0;
            }
        }
    }

    private void request(int count) {
        if (!inbox.isClosed()) {
            outstanding.addAndGet(count);
            requester.request(count);
        }
    }

    /** Lets go of the values that were fetched ahead, and cancels the subscription, even one that has yet to come. */
    private void release(Flow.@Nullable Subscription taken) {
        subscribed.close();
        inbox.close();
        while (inbox.len() > 0) {
            inbox.tryRecv();
        }
        Flow.Subscription subscription =
                subscribed.tryRecv() instanceof RecvResult.Value<Flow.Subscription>(var late) ? late : taken;
        if (subscription != null) {
            requester.finish(subscription);
        }
    }

    private <V> @Nullable V recvOrNull(RecvChan<V> channel) throws InterruptedException {
        return this.<@Nullable V>unlessCancelled(channel.<@Nullable V>onRecv(value -> value, () -> null));
    }

    private <R extends @Nullable Object> R unlessCancelled(Case<R> operation) throws InterruptedException {
        Case<R> cancelled = context.onDone(() -> {
            throw new ContextEnded(requireNonNull(context.cause()));
        });
        return Select.<R>prioritized(cancelled, operation);
    }

    /** Carries the context's cause, which may be a checked exception, out to {@link #pump}. */
    private static final class ContextEnded extends RuntimeException {
        private static final long serialVersionUID = 1;

        ContextEnded(Throwable cause) {
            super(cause);
        }
    }
}
