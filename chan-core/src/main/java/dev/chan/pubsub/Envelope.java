package dev.chan.pubsub;

import dev.chan.Time;
import dev.chan.internal.pubsub.Text;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A value with its id and headers. A broker's topic of envelopes is the same topic as that of the bare values, so each
 * sender and listener chooses for itself whether to use them. An envelope is immutable.
 *
 * {@snippet :
 * Topic<Envelope<Order>> orders = broker.topic("orders", new TypeOf<Envelope<Order>>() {});
 * orders.listen("billing", message -> charge(message.id(), message.value()));
 * orders.send(Envelope.of(order).withId("order-7").withHeaders(Map.of("traceparent", trace)));
 * }
 *
 * <p>A broker's topic stores an id once within two minutes: a second send with that id returns, and delivers nothing.
 * So a send that has failed can be made again. A direct topic passes an envelope on like any other value.
 *
 * @param <T> the type of the value
 */
public final class Envelope<T> {
    private final @Nullable T value;
    private final String id;
    private final Map<String, String> headers;
    private final Instant time;
    private final int attempt;

    private Envelope(@Nullable T value, String id, Map<String, String> headers, Instant time, int attempt) {
        this.value = value;
        this.id = Objects.requireNonNull(id, "id");
        this.headers = headers.isEmpty() ? Map.of() : Collections.unmodifiableMap(new TreeMap<>(headers));
        this.time = Objects.requireNonNull(time, "time");
        this.attempt = attempt;
    }

    /** An envelope to send, with a random id and no headers. */
    public static <T> Envelope<T> of(T value) {
        Objects.requireNonNull(value, "value");
        return new Envelope<>(value, UUID.randomUUID().toString(), Map.of(), Time.now(), 0);
    }

    /**
     * An envelope as a listener gets it. This is for {@linkplain TopicStore#envelopes mechanisms}, and for tests of a
     * listener.
     *
     * @param value null for a dead letter that cannot be decoded
     */
    public static <T> Envelope<T> received(
            @Nullable T value, String id, Map<String, String> headers, Instant time, int attempt) {
        return new Envelope<>(value, id, headers, time, attempt);
    }

    /** A copy with the sender's own id: any text of 1 to 1,024 bytes in UTF-8. */
    public Envelope<T> withId(String id) {
        Text.checkIdentifier("message id", id);
        return new Envelope<>(value, id, headers, time, attempt);
    }

    /**
     * A copy with these headers added, in place of any that have the same names. A name is any text of 1 to 1,024
     * bytes in UTF-8, and its case matters. A value is any text.
     */
    public Envelope<T> withHeaders(Map<String, String> added) {
        Map<String, String> all = new HashMap<>(headers);
        added.forEach((name, text) -> {
            Text.checkName("header", name);
            Text.checkWellFormed("value of the header " + Text.quote(name), text);
            all.put(name, text);
        });
        return new Envelope<>(value, id, all, time, attempt);
    }

    /** False only for the envelope of a {@link DeadLetter} that cannot be decoded. */
    public boolean hasValue() {
        return value != null;
    }

    /**
     * The value.
     *
     * @throws NoSuchElementException unless it {@link #hasValue}
     */
    public T value() {
        if (value == null) {
            throw new NoSuchElementException("the message " + Text.quote(id) + " cannot be decoded");
        }
        return value;
    }

    /**
     * The sender's id, or for a bare value one that the broker has made. It is the same for every subscription and
     * attempt, in a dead letter, and when that is redelivered.
     */
    public String id() {
        return id;
    }

    /** The sender's headers, sorted by name. */
    public Map<String, String> headers() {
        return headers;
    }

    /** When the broker stored the message, or stored it again for a redelivery. Before a send, when it was made. */
    public Instant time() {
        return time;
    }

    /** Which attempt at this message this is, from 1. Before a send it is 0. */
    public int attempt() {
        return attempt;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Envelope<?> that
                && Objects.equals(value, that.value)
                && id.equals(that.id)
                && headers.equals(that.headers)
                && time.equals(that.time)
                && attempt == that.attempt;
    }

    @Override
    public int hashCode() {
        return Objects.hash(value, id, headers, time, attempt);
    }

    /** Leaves out the headers, which may hold credentials. */
    @Override
    public String toString() {
        return "Envelope[id=" + Text.quote(id) + ", value=" + value + ", attempt=" + attempt + "]";
    }
}
