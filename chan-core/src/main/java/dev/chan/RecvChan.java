package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.channel.ChannelIterator;
import dev.chan.internal.channel.ReceiveOp;
import dev.chan.internal.channel.RecvView;
import dev.chan.internal.select.ChannelCase;
import java.time.Duration;
import java.util.Collection;
import java.util.Iterator;
import java.util.Spliterator;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * The receiving end of a channel: Go's {@code <-chan T}.
 *
 * <p>A channel has <em>ended</em> when it is closed and drained. If it was closed by {@link SendChan#fail}, whatever
 * would report a clean end throws {@link ChanClosedException} with the cause instead; {@code tryRecv} returns the cause.
 *
 * @param <T> the type of the values
 */
public sealed interface RecvChan<T> extends Iterable<T>, Arm permits Chan, RecvView {
    /**
     * {@code <-ch}: waits for the next value.
     *
     * @throws ChanClosedException if the channel has ended
     */
    T recv() throws InterruptedException;

    /** {@code v, ok := <-ch}: waits for the next value, or returns null if the channel has ended. */
    @Nullable
    T recvOrNull() throws InterruptedException;

    /** {@code select { case v, ok := <-ch: default: }}: receives only if that needs no waiting. */
    RecvResult<T> tryRecv();

    /** Receives, waiting no longer than the timeout; {@link RecvResult.Empty} means that the time ran out. */
    RecvResult<T> tryRecv(Duration timeout) throws InterruptedException;

    /**
     * Moves up to {@code max} values into a collection, waiting only for the first.
     *
     * <p>An {@link java.util.ArrayList} gets them in one step, which is fastest. Any other collection might throw, so it
     * gets them one receive at a time: only a value that it refuses is lost.
     *
     * @param max at least 1
     * @return how many were moved, or 0 if the channel has ended
     */
    int recvBatch(Collection<? super T> into, int max) throws InterruptedException;

    /**
     * {@code for v := range ch}. The iterator's {@code hasNext} receives. If interrupted, it keeps the thread's flag
     * and throws {@link java.util.concurrent.CancellationException}.
     */
    @Override
    default Iterator<T> iterator() {
        return new ChannelIterator<>(this);
    }

    @Override
    default Spliterator<T> spliterator() {
        return new ChannelIterator<>(this);
    }

    /** The values until the channel ends, each received only when the stream needs it. Interrupts act as in {@link #iterator}. */
    default Stream<T> stream() {
        return StreamSupport.stream(spliterator(), false);
    }

    /** {@code case v := <-ch:} for a {@link Select}, which throws {@link ChanClosedException} if this has ended. */
    default <R extends @Nullable Object> Case<R> onRecv(Handler<? super T, R> handler) {
        return ChannelCase.<R>receive(this, ReceiveOp.PLAIN, handler, null);
    }

    /** {@code case v, ok := <-ch:} for a {@link Select}, which runs {@code whenClosed} if this has ended. */
    default <R extends @Nullable Object> Case<R> onRecv(Handler<? super T, R> handler, Then<R> whenClosed) {
        return ChannelCase.<R>receive(this, ReceiveOp.PLAIN, handler, requireNonNull(whenClosed));
    }

    /** {@code len(ch)}: how many values are in the buffer. */
    int len();

    /** {@code cap(ch)}: how many values fit in the buffer. */
    int cap();

    /** Whether the channel is closed. It may still hold values. */
    boolean isClosed();

    /** The state of the channel at one instant. */
    ChanStats stats();
}
