package dev.chan.pubsub;

import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A message from {@link Deliveries}. It stays with its reader until {@link #ack} or {@link #nack} is called, from any
 * thread, or the subscription is closed.
 *
 * @param <T> the type of the value
 */
public final class Delivery<T> {

    private final T value;
    private final int attempt;
    // Is given null for an acknowledgement, and returns false if the subscription has ended.
    private final Predicate<@Nullable Throwable> answer;
    private final AtomicBoolean answered = new AtomicBoolean();

    Delivery(T value, int attempt, Predicate<@Nullable Throwable> answer) {
        this.value = value;
        this.attempt = attempt;
        this.answer = answer;
    }

    /** The value that was sent. */
    public T value() {
        return value;
    }

    /** Which attempt at this message this is, from 1. */
    public int attempt() {
        return attempt;
    }

    /**
     * Acknowledges the message, as a listener does by returning.
     *
     * @return false, with no effect, if it was answered already or the subscription has ended
     */
    public boolean ack() {
        return answerOnce(null);
    }

    /**
     * Refuses the message, as a listener does by throwing.
     *
     * @return false, with no effect, if it was answered already or the subscription has ended
     */
    public boolean nack(Throwable cause) {
        return answerOnce(Objects.requireNonNull(cause, "cause"));
    }

    private boolean answerOnce(@Nullable Throwable failure) {
        return answered.compareAndSet(false, true) && answer.test(failure);
    }

    @Override
    public String toString() {
        return "Delivery[value=" + value + ", attempt=" + attempt + "]";
    }
}
