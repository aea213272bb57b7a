package dev.chan.internal.interop;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Select;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.task.Context;
import dev.chan.task.Go;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Feeds a channel from a publisher. The publisher's threads only put things in an inbox, and never block. A goroutine
 * hands each value on to a receiver, and has {@link SubscriptionCalls} ask for more as they go. Rule numbers are those of the Reactive Streams specification.
 */
public final class ChannelSubscriber<T> implements Flow.Subscriber<T> {
    private final Context context;
    private final int prefetch;

    // Requested and yet to arrive. This is what bounds the inbox.
    private final AtomicLong outstanding = new AtomicLong();
    // Closed or failed as the stream ends.
    private final Chan<T> inbox = OutsideFed.mark(Chan.unbounded());
    // Unbuffered, so that a finished send means that the value has been received.
    private final Chan<T> out = OutsideFed.mark(Chan.unbuffered());
    private final SetUp setUp = new SetUp();
    private final SubscriptionCalls calls = new SubscriptionCalls(this::abort);

    private ChannelSubscriber(Context context, int prefetch) {
        this.context = context;
        this.prefetch = prefetch;
    }

    public static <T> ChannelSubscriber<T> start(Context context, int prefetch) {
        ChannelSubscriber<T> subscriber = new ChannelSubscriber<>(context, prefetch);
        Go.go(subscriber::pump);
        return subscriber;
    }

    /** Subscribes on a goroutine, since a publisher may do all its work inside that call. See {@link SetUp}. */
    public RecvChan<T> subscribeTo(Flow.Publisher<? extends T> publisher) {
        try {
            setUp.await(Go.go(() -> subscribe(publisher)));
        } catch (RuntimeException | Error e) {
            abort(e);
            throw e;
        }
        return out.recvOnly();
    }

    private void subscribe(Flow.Publisher<? extends T> publisher) {
        try {
            calls.subscribe(() -> publisher.subscribe(this));
            setUp.subscribeReturned();
        } catch (RuntimeException | Error e) {
            setUp.subscribeThrew(e);
            calls.fail(e);
        }
    }

    /** Ends the stream with a failure, after the values that have arrived. False if it had ended. */
    private boolean abort(Throwable cause) {
        boolean first = inbox.fail(cause);
        setUp.end();
        return first;
    }

    // What the publisher calls.

    /** Requests here and now: a publisher that drops what nobody has asked for may emit as soon as this returns. */
    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        refuseNull(subscription, "onSubscribe");
        if (inbox.isClosed() || !calls.accept(subscription)) {
            subscription.cancel();
            return;
        }
        setUp.subscribed();
        outstanding.addAndGet(prefetch);
        calls.requestFirst(prefetch);
        setUp.requestReturned();
    }

    @Override
    public void onNext(T value) {
        refuseNull(value, "onNext");
        long left = outstanding.decrementAndGet();
        if (left < 0) {
            abort(new IllegalStateException("the publisher sent more values than were requested (rule 1.1)"));
        } else {
            inbox.trySend(value);
            setUp.emitted(left == 0);
        }
        calls.cancelIfDueHere();
    }

    @Override
    public void onError(Throwable cause) {
        refuseNull(cause, "onError");
        calls.terminated();
        abort(cause);
    }

    @Override
    public void onComplete() {
        calls.terminated();
        inbox.close();
        setUp.end();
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
        Throwable failure = null;
        try {
            Go.go(calls::serve);
            forward();
        } catch (ChanClosedException | ContextEnded failed) {
            failure = requireNonNullElse(failed.getCause(), failed);
        } catch (InterruptedException | RuntimeException | Error e) {
            failure = e;
        }
        try {
            release();
        } finally {
            if (failure == null) {
                out.close();
            } else {
                out.fail(failure);
            }
        }
    }

    /** Returns at the clean end of the stream. */
    private void forward() throws InterruptedException {
        // Asking for half at a time saves requests, while the other half keeps the receiver busy.
        int batch = Math.ceilDiv(prefetch, 2);
        int forwarded = 0;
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
            calls.request(count);
        }
    }

    /** Lets go of the values that were fetched ahead, and cancels the subscription, even one that has yet to come. */
    private void release() {
        inbox.close();
        setUp.end();
        while (inbox.len() > 0) {
            inbox.tryRecv();
        }
        calls.finish();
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
