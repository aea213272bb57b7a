package dev.chan.pubsub;

import dev.chan.internal.pubsub.BrokeredTopic;
import dev.chan.internal.pubsub.Cancellation;
import dev.chan.internal.pubsub.DirectTopic;
import dev.chan.internal.pubsub.SequentialSend;
import dev.chan.task.Context;
import java.util.List;
import java.util.OptionalLong;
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
     * An event bus: {@link #send} takes no lock, and calls every listener, whatever its name, on the sender's thread and in the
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
     * Sends the values in order, and tells what became of each. One that fails does not stop the others. A broker on a
     * network has many on their way at once, so an outage can change their order.
     *
     * <p>An interrupt ends the batch early. It stays set, so that the outcomes can be returned.
     *
     * @return an outcome for each value, in the same order
     * @throws NullPointerException if a value is null; nothing has been sent
     * @throws InterruptedException if the thread is interrupted on entry; nothing has been sent
     */
    default List<SendOutcome<T>> sendAll(List<? extends T> values) throws InterruptedException {
        List<T> batch = List.copyOf(values);
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        return SequentialSend.sendAll(batch, this::send);
    }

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
     * How many messages the subscription has yet to acknowledge: those that wait, are with a listener or are due for a
     * retry. A broker on a network may count an acknowledgement a moment late. A direct topic buffers none.
     *
     * @return empty if there is no such subscription
     */
    default OptionalLong backlog(String subscription) {
        throw new UnsupportedOperationException(this + " cannot count a backlog");
    }

    /**
     * The dead letters of all this topic's subscriptions, oldest first. Reading removes none. A direct topic has none.
     */
    Stream<DeadLetter<T>> deadLetters();

    /**
     * Removes one of this topic's dead letters for good.
     *
     * @return false if it was gone already
     * @throws IllegalArgumentException if it was read from another topic
     */
    boolean discard(DeadLetter<T> letter);

    /**
     * Sends one of this topic's dead letters again, to the subscription that gave it up and to no other, and then
     * discards it. It joins the end of the line with a fresh count of attempts, and needs room as a send does.
     *
     * @return false if it was gone already
     * @throws IllegalArgumentException if it was read from another topic
     * @throws BrokerException if its subscription has been deleted, or as {@link #send} does; the letter stays
     */
    default boolean redeliver(DeadLetter<T> letter) throws InterruptedException {
        throw new UnsupportedOperationException(this + " cannot redeliver a dead letter");
    }
}
