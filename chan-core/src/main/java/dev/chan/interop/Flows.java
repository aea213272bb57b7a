package dev.chan.interop;

import static java.util.Objects.requireNonNull;

import dev.chan.RecvChan;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.internal.interop.ChannelSubscriber;
import dev.chan.internal.interop.ChannelSubscription;
import dev.chan.task.Context;
import java.util.concurrent.Flow;

/**
 * A channel as a {@link Flow.Publisher}, and a publisher as a channel. Both directions keep backpressure, carry
 * failures and follow the Reactive Streams rules.
 *
 * {@snippet :
 * try (Context ctx = Context.background()) {
 *     for (Price price : Flows.fromPublisher(ctx, prices, 64)) {
 *         show(price);
 *     }
 * }
 * }
 *
 * <p>Each subscription runs on goroutines. If it began beneath {@link dev.chan.task.Go#run Go.run} it ends with that run,
 * and its consumer sees a failure caused by an {@link InterruptedException}.
 */
public final class Flows {
    private Flows() {}

    /**
     * Makes a publisher of what is received from a channel.
     *
     * <p>A value is taken only once a subscriber has requested it, and every value taken is delivered. So after a
     * subscriber cancels, the rest is still in the channel. Several subscribers share the values as receivers do: each
     * goes to one of them. A closed and drained channel gives {@code onComplete}, and a failed one gives
     * {@code onError} with its cause.
     *
     * <p>A subscriber is called on its subscription's goroutine, where it may block. If it throws, the subscription
     * ends and so does the goroutine, with that exception.
     */
    public static <T> Flow.Publisher<T> toPublisher(RecvChan<? extends T> channel) {
        OutsideFed.mark(requireNonNull(channel, "channel"));
        return subscriber -> ChannelSubscription.start(channel, requireNonNull(subscriber, "subscriber"));
    }

    /**
     * Subscribes to a publisher, and gives its values as a channel.
     *
     * <p>After the last value {@code onComplete} closes the channel, and {@code onError} fails it with that cause.
     * Cancelling the context cancels the subscription, drops what was fetched ahead and fails the channel with the
     * context's cause. A publisher may block and emit inside {@code subscribe} or {@code request}: each value is
     * delivered as it comes, and cancelling interrupts that call, unless the publisher made it on a thread of its own.
     *
     * <p>This returns once the publisher has taken the subscription and the first request, so a hot one loses nothing
     * that it emits afterwards, within the prefetch. It waits no more than a second for a publisher that keeps one of
     * those calls for its work, or that is slow to call {@code onSubscribe} from another thread.
     *
     * @param prefetch how many values may be requested beyond those that have been received from the channel
     * @throws IllegalArgumentException if {@code prefetch} is below 1
     */
    public static <T> RecvChan<T> fromPublisher(Context context, Flow.Publisher<? extends T> publisher, int prefetch) {
        requireNonNull(context, "context");
        requireNonNull(publisher, "publisher");
        if (prefetch < 1) {
            throw new IllegalArgumentException("prefetch must be at least 1, got " + prefetch);
        }
        return ChannelSubscriber.<T>start(context, prefetch).subscribeTo(publisher);
    }
}
