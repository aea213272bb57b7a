package dev.chan.pubsub;

import dev.chan.task.Context;
import java.util.stream.Stream;

/**
 * Broadcasts each value to every subscription, at least once. Any thread may use a topic.
 *
 * <p>On a {@link Broker}, a subscription's name is its buffer. Different names each get every message, listeners under
 * one name share the work, and what is sent while a name has no listener waits for the next. A name is any text of 1
 * to 1,024 bytes in UTF-8.
 *
 * @param <T> the type of the values
 */
public sealed interface Topic<T> permits DirectTopic, BrokeredTopic {
    /**
     * A lock-free event bus: {@link #send} calls every listener, whatever its name, on the sender's thread and in the
     * order in which they began to listen. It buffers nothing and retries nothing. A failure comes back to the sender.
     */
    static <T> Topic<T> direct() {
        return new DirectTopic<>();
    }

    /**
     * Sends a value to every subscription. On a broker it returns once the value is buffered for all of them, and on a
     * direct topic once every listener has returned.
     *
     * <p>After an exception the value may still have reached some listeners, so sending it again can deliver it twice.
     *
     * @throws NoListenersException if there is no subscription at all
     * @throws DeliveryException on a direct topic, if a listener threw; every listener has been tried
     * @throws BrokerException if the broker is closed, out of reach or refuses the value
     */
    void send(T value) throws InterruptedException;

    /**
     * Calls the listener with the messages of the named subscription, creating it if it is new, until the result is
     * closed. Whatever is sent after this returns is delivered.
     *
     * <p>On a broker the listener has a goroutine of its own and gets one message at a time: in order, if it is the
     * only one under its name and none fails.
     *
     * @throws BrokerException if the broker is closed or out of reach
     */
    default Subscription listen(String subscription, Listener<? super T> listener) {
        return listen(Cancellation.NEVER, subscription, listener);
    }

    /** As {@link #listen(String, Listener)}, but cancelling the context also closes the result. */
    Subscription listen(Context context, String subscription, Listener<? super T> listener);

    /**
     * As {@link #listen(String, Listener)}, with a channel in place of the listener, so that it can take part in a
     * select. On a direct topic, {@link #send} waits until the delivery is acknowledged.
     */
    default Deliveries<T> deliveries(String subscription) {
        return deliveries(Cancellation.NEVER, subscription);
    }

    /** As {@link #deliveries(String)}, but cancelling the context also closes the result. */
    Deliveries<T> deliveries(Context context, String subscription);

    /**
     * The same topic, whose listeners and deliveries retry under the given policy in place of {@link
     * RetryPolicy#defaults()}. Those already started keep theirs. A direct topic ignores it: there the sender retries.
     */
    Topic<T> withRetry(RetryPolicy policy);

    /**
     * Stops the subscription's listeners and throws away the messages buffered for it. Its dead letters stay.
     *
     * @return false if there was no such subscription
     */
    boolean deleteSubscription(String subscription);

    /**
     * The dead letters of all this topic's subscriptions, oldest first. Reading removes none. A direct topic has none.
     */
    Stream<DeadLetter<T>> deadLetters();

    /**
     * Removes one of this topic's dead letters for good.
     *
     * @return false if it was gone already
     */
    boolean discard(DeadLetter<T> letter);
}
