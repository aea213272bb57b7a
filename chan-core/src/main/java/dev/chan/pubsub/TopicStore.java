package dev.chan.pubsub;

import dev.chan.internal.pubsub.SequentialSend;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What a {@link Broker} keeps for one topic. Only the author of a delivery mechanism needs this type.
 *
 * <p>Any thread may call a store. Arguments have been checked, and failures are reported as {@link BrokerException}.
 *
 * @param <T> the type of the values
 */
public interface TopicStore<T> {
    /**
     * Buffers the value for every subscription.
     *
     * @return false if there is no subscription
     */
    boolean append(T value) throws InterruptedException;

    /**
     * Does {@link Topic#sendAll}: by default, with one {@link #append} after another.
     *
     * @param noListeners makes the failure of a value for which there was no subscription
     */
    default List<SendOutcome<T>> appendAll(List<T> values, Supplier<NoListenersException> noListeners) {
        return SequentialSend.sendAll(values, value -> {
            if (!append(value)) {
                throw noListeners.get();
            }
        });
    }

    /**
     * Opens a feed of the named subscription. A new subscription is created, and gets what is appended from now on.
     *
     * @param reader to be closed when the subscription is deleted or the broker closes. That waits for the reader to
     *     close its feed, so hold no lock meanwhile.
     */
    Feed<T> attach(String subscription, Subscription reader);

    /** Does {@link Topic#deleteSubscription}. */
    boolean delete(String subscription);

    /** Does {@link Topic#deadLetters}. */
    Stream<DeadLetter<T>> deadLetters();

    /** Does {@link Topic#discard}, given the letter's id. */
    boolean discard(long id);

    /** Does {@link Topic#redeliver}, given the letter's id. By default it is unsupported. */
    default boolean redeliver(long id) throws InterruptedException {
        throw new UnsupportedOperationException(getClass().getName() + " cannot redeliver a dead letter");
    }

    /** Does {@link Topic#backlog}. By default it is unsupported. */
    default OptionalLong backlog(String subscription) {
        throw new UnsupportedOperationException(getClass().getName() + " cannot count a backlog");
    }

    /**
     * The same topic, with each value in an {@link Envelope}. Appending one whose id it has stored within the last two
     * minutes stores nothing, and returns true. By default it is unsupported.
     */
    default TopicStore<Envelope<T>> envelopes() {
        throw new UnsupportedOperationException(getClass().getName() + " cannot carry ids and headers");
    }

    /**
     * One listener's share of a subscription. One thread calls its methods.
     *
     * @param <T> the type of the values
     */
    interface Feed<T> extends AutoCloseable {
        /** Waits for a message, which is then this feed's alone until it is settled. An exception ends the listener. */
        Message<T> next() throws InterruptedException;

        /** Gives every unsettled message back to the subscription, ahead of newer ones. */
        @Override
        void close();
    }

    /**
     * A message that a feed holds. It is settled at most once, from any thread and before the feed is closed, by {@link
     * #ack}, {@link #retry} or {@link #deadLetter}.
     *
     * @param <T> the type of the value
     */
    interface Message<T> {
        /** The value. An exception makes the message a dead letter. */
        T decode() throws Exception;

        /** Which attempt this is, from 1. */
        int attempt();

        /** Removes the message from the subscription. */
        void ack();

        /** Gives the message back, to be delivered again after a delay that is not negative, and may be huge. */
        void retry(Duration delay);

        /** Stores a dead letter, and only then removes the message. After an exception it is still unsettled. */
        void deadLetter(String error) throws InterruptedException;
    }
}
