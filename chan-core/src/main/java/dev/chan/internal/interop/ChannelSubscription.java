package dev.chan.internal.interop;

import static java.util.Objects.requireNonNullElse;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Select;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.task.Go;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Feeds one subscriber from a channel. A single goroutine makes every call to the subscriber, so they are serial and a
 * request from inside {@code onNext} cannot recurse. Only that goroutine refers to the subscriber. Rule numbers are
 * those of the Reactive Streams specification.
 */
public final class ChannelSubscription<T> implements Flow.Subscription {
    private final RecvChan<? extends T> source;
    // Requested and not yet delivered. It stops at Long.MAX_VALUE, which is as good as no limit (rule 3.17).
    private final AtomicLong demand = new AtomicLong();
    // Holds a token if demand may have grown, or the source ended, since the goroutine last looked.
    private final Chan<Boolean> requested = OutsideFed.mark(Chan.buffered(1));
    // Closed by cancel(), or failed by a request that breaks the rules.
    private final Chan<Void> stopped = Chan.unbuffered();

    private ChannelSubscription(RecvChan<? extends T> source) {
        this.source = source;
    }

    public static <T> void start(RecvChan<? extends T> source, Flow.Subscriber<? super T> subscriber) {
        Go.go(() -> new ChannelSubscription<T>(source).feed(subscriber));
    }

    @Override
    public void request(long n) {
        if (n <= 0) {
            stopped.fail(new IllegalArgumentException("non-positive subscription request (rule 3.9): " + n));
            return;
        }
        demand.accumulateAndGet(n, (had, more) -> had + Math.min(more, Long.MAX_VALUE - had));
        requested.trySend(true);
    }

    @Override
    public void cancel() {
        stopped.close();
    }

    private void feed(Flow.Subscriber<? super T> subscriber) {
        // The end of a stream is due even without demand.
        Runnable wake = () -> requested.trySend(true);
        Extras.of(source).watchEnd(wake);
        try {
            deliver(subscriber);
        } finally {
            Extras.of(source).unwatchEnd(wake);
        }
    }

    private void deliver(Flow.Subscriber<? super T> subscriber) {
        subscriber.onSubscribe(this);
        while (true) {
            T value;
            try {
                value = next();
            } catch (ChanClosedException failed) {
                subscriber.onError(requireNonNullElse(failed.getCause(), failed));
                return;
            } catch (InterruptedException interrupted) {
                if (!stopped.isClosed()) {
                    subscriber.onError(interrupted);
                }
                return;
            }
            if (value == null) {
                break;
            }
            demand.decrementAndGet();
            subscriber.onNext(value);
        }
        if (!stopped.isClosed()) {
            subscriber.onComplete();
        }
    }

    /** The next value once there is demand for it, or null if the channel has ended or the subscriber has left. */
    private @Nullable T next() throws InterruptedException {
        awaitDemandOrEnd();
        return Select.<@Nullable T>prioritized(
                stopped.<@Nullable T>onRecv(nothing -> null, () -> null),
                source.<@Nullable T>onRecv(value -> value, () -> null));
    }

    private void awaitDemandOrEnd() throws InterruptedException {
        while (demand.get() == 0 && !stopped.isClosed() && !(source.isClosed() && source.len() == 0)) {
            Select.select(requested.onRecv(token -> true), stopped.onRecv(nothing -> true, () -> true));
        }
    }
}
