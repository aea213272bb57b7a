package dev.chan;

import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.channel.SendView;
import dev.chan.internal.select.ChannelCase;
import dev.chan.internal.select.SendArm;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The sending end of a channel: Go's {@code chan<- T}. A null value is refused with a {@link NullPointerException}.
 *
 * @param <T> the type of the values
 */
public sealed interface SendChan<T> extends AutoCloseable permits Chan, SendView {
    /**
     * {@code ch <- value}: waits until the value is in the buffer or with a receiver.
     *
     * @throws ChanClosedException if the channel is closed first; the value is then not delivered
     */
    void send(T value) throws InterruptedException;

    /** As {@link #send}, but returns false if the channel is closed first. */
    boolean sendIfOpen(T value) throws InterruptedException;

    /** {@code select { case ch <- value: default: }}: sends only if that needs no waiting. */
    SendResult trySend(T value);

    /** Sends, waiting no longer than the timeout; {@link SendResult#FULL} means that the time ran out. */
    SendResult trySend(T value, Duration timeout) throws InterruptedException;

    /**
     * Sends values from the front of the list in one step. It waits only for the first, and looks at no more than
     * {@code max(cap(), 1024)} of them.
     *
     * @return how many went: at least one, unless the list is empty
     * @throws ChanClosedException if the channel is closed before the first has gone
     */
    int sendBatch(List<? extends T> values) throws InterruptedException;

    /** {@code case ch <- value:} for a {@link Select}, which throws {@link ChanClosedException} if this is closed. */
    default <R extends @Nullable Object> Case<R> onSend(T value, Then<R> then) {
        return ChannelCase.<R>send(this, value, then, null);
    }

    /** {@code case ch <- value:} for {@link Select#choose(Arm...) choose}. Nothing is sent unless it is chosen. */
    default Arm sending(T value) {
        return new SendArm(AbstractChannel.of(this), AbstractChannel.requireValue(value));
    }

    /**
     * {@code close(ch)}, except that a second call does nothing. Buffered values can still be received. Blocked and
     * later senders fail, and every blocked receiver wakes.
     */
    @Override
    void close();

    /**
     * {@code close(ch)}.
     *
     * @throws ChanClosedException if the channel is closed already
     */
    void closeOrThrow();

    /**
     * Closes with a cause, which receivers get in a {@link ChanClosedException} once they have drained the buffer.
     *
     * @return false if the channel was closed already, in which case nothing changes
     */
    boolean fail(Throwable cause);

    /** {@code len(ch)}: how many values are in the buffer. */
    int len();

    /** {@code cap(ch)}: how many values fit in the buffer. */
    int cap();

    /** Whether the channel is closed. It may still hold values. */
    boolean isClosed();

    /** The state of the channel at one instant. */
    ChanStats stats();
}
