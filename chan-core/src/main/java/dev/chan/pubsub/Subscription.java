package dev.chan.pubsub;

import dev.chan.RecvChan;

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
}
