package dev.chan.pipe;

import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.internal.pipe.CreditChannel;
import java.time.Duration;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * The requesting end of a {@link DemandChan}. A request that is interrupted or times out takes its demand back. If
 * its value was already being computed, the next request gets that value.
 *
 * @param <T> the type of the values
 */
public sealed interface RequestChan<T> extends Iterable<T>, AutoCloseable
        permits DemandChan, CreditChannel.RequestOnly {
    /**
     * Asks for a value and waits for it: Go's {@code v := <-ch}.
     *
     * @throws ChanClosedException if the channel is closed and drained
     */
    T request() throws InterruptedException;

    /**
     * Asks for a value and waits for it, or returns null at the end: Go's {@code v, ok := <-ch}.
     *
     * @throws ChanClosedException if the channel has failed and is drained
     */
    @Nullable
    T requestOrNull() throws InterruptedException;

    /** Asks for a value, and gives up with {@link RecvResult.Empty} if none has come within the timeout. */
    RecvResult<T> tryRequest(Duration timeout) throws InterruptedException;

    /**
     * Requests values until the end: Go's {@code for v := range ch}. It is {@code hasNext} that asks. An interrupt
     * keeps the thread's flag set and throws {@link java.util.concurrent.CancellationException}.
     */
    @Override
    Iterator<T> iterator();

    /**
     * This end as a channel, for a select: Go's {@code case v := <-ch}. Any receive that waits on it is a request, and
     * a select that goes another way takes its demand back. One that does not wait gets only a value that is ready.
     */
    RecvChan<T> chan();

    /** Says that no more values are wanted, so that {@link ProvideChan#provide} returns false. */
    @Override
    void close();
}
