package dev.chan.pubsub;

import dev.chan.RecvChan;
import dev.chan.internal.pubsub.DirectSubscription;
import dev.chan.internal.pubsub.FeedReader;
import dev.chan.internal.pubsub.GracefulClose;
import java.time.Duration;
import java.util.Collection;
import java.util.List;

/** One listener's hold on a named subscription. */
public sealed interface Subscription extends AutoCloseable permits Deliveries, DirectSubscription, FeedReader {
    /**
     * Closes when listening has ended, for whatever reason. If the broker ended it with an error, the channel has
     * {@linkplain dev.chan.SendChan#fail failed} with that cause.
     */
    RecvChan<Void> done();

    /**
     * Stops listening. A broker keeps buffering under the name, and takes back what was not acknowledged. Closing again
     * does nothing.
     *
     * <p>On a broker, a call of the listener that is under way is interrupted and waited for, up to five seconds. A
     * listener may close its own subscription: it is not interrupted, and returning still acknowledges its message. On
     * a direct topic nothing waits, so a send on another thread may still be making its call.
     */
    @Override
    void close();

    /**
     * Starts no more calls, lets the one under way finish, and then closes. Deliveries that have been received can
     * still be answered meanwhile. When the grace period is over, or the caller is interrupted, it goes on as {@link
     * #close} does, and an interrupt stays set.
     *
     * <p>It does not wait for the caller's own call, nor for a direct topic's listener, which nothing cuts short.
     *
     * @return false if a call or a delivery had to be cut short
     */
    default boolean closeGracefully(Duration grace) {
        return closeAllGracefully(List.of(this), grace);
    }

    /** {@link #closeGracefully} for several at once, with one grace period and one wait of five seconds for all. */
    static boolean closeAllGracefully(Collection<? extends Subscription> subscriptions, Duration grace) {
        return GracefulClose.closeAll(subscriptions, grace);
    }
}
