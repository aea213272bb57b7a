package dev.chan;

import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.channel.NeverChannel;
import dev.chan.internal.channel.OneSlotChannel;
import dev.chan.internal.channel.RingChannel;
import dev.chan.internal.channel.UnboundedChannel;
import dev.chan.internal.channel.UnbufferedChannel;
import java.util.function.Consumer;

/**
 * A typed, closeable channel: Go's {@code chan T}. Any thread may use it. The {@linkplain dev.chan package page} has
 * the guarantees that all channels share.
 *
 * @param <T> the type of the values, which are never null
 */
public sealed interface Chan<T> extends SendChan<T>, RecvChan<T> permits AbstractChannel {
    /** {@code make(chan T)}: each send waits for its receive. */
    static <T> Chan<T> unbuffered() {
        return new UnbufferedChannel<>();
    }

    /**
     * {@code make(chan T, capacity)}: a send waits only while the buffer is full.
     *
     * @param capacity exactly how many values fit, from 0 (unbuffered) to 2<sup>30</sup>; memory for more than 65,536
     *     is taken only when it is needed
     * @throws IllegalArgumentException if the capacity is out of that range
     */
    static <T> Chan<T> buffered(int capacity) {
        RingChannel.checkCapacity(capacity, 0);
        return capacity == 0
                ? unbuffered()
                : capacity == 1 ? new OneSlotChannel<>() : new RingChannel<>(capacity, null);
    }

    /** A channel whose sends never wait, and so hold nobody back. Its {@code cap()} is {@link Integer#MAX_VALUE}. */
    static <T> Chan<T> unbounded() {
        return new UnboundedChannel<>();
    }

    /**
     * A channel whose sends never wait: when it is full, the oldest value makes room.
     *
     * @param capacity from 1 to 2<sup>30</sup>
     * @param onDrop gets each dropped value, on the sender's thread, once the send has happened
     */
    static <T> Chan<T> sliding(int capacity, Consumer<? super T> onDrop) {
        RingChannel.checkCapacity(capacity, 1);
        return new RingChannel<>(capacity, new RingChannel.Overflow<T>(true, onDrop));
    }

    /**
     * A channel whose sends never wait: when it is full, the new value is dropped, and the send reports success.
     *
     * @param capacity from 1 to 2<sup>30</sup>
     * @param onDrop gets each dropped value, on the sender's thread
     */
    static <T> Chan<T> dropping(int capacity, Consumer<? super T> onDrop) {
        RingChannel.checkCapacity(capacity, 1);
        return new RingChannel<>(capacity, new RingChannel.Overflow<T>(false, onDrop));
    }

    /** Go's nil channel: sends and receives wait for ever, and closing throws {@link IllegalStateException}. */
    static <T> Chan<T> never() {
        return new NeverChannel<>();
    }

    /**
     * Gives this channel a name, and returns it. The name shows in {@code toString}, in deadlock and leak reports and in
     * {@code Go.dump()}. So that the JDK's thread dump shows it too, a goroutine that is parked on a named channel has that
     * added to its own name meanwhile. No other thread is renamed.
     *
     * @throws IllegalArgumentException if the name is blank
     */
    Chan<T> named(String name);

    /** {@code chan<- T}: a view that can send and close, and cannot be cast back. */
    SendChan<T> sendOnly();

    /** {@code <-chan T}: a view that can only receive, and cannot be cast back. */
    RecvChan<T> recvOnly();
}
