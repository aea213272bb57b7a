package dev.chan.pipe;

import dev.chan.internal.pipe.CreditChannel;
import java.util.concurrent.Callable;

/**
 * The providing end of a {@link DemandChan}.
 *
 * @param <T> the type of the values
 */
public sealed interface ProvideChan<T> extends AutoCloseable permits DemandChan, CreditChannel.ProvideOnly {
    /**
     * Waits until a value is wanted, computes it on this thread, and hands it over without waiting again.
     *
     * <p>If the computation throws or returns null, the channel {@linkplain #fail fails} with that cause. If it is
     * interrupted, the demand stays for the next call. One that finds nothing left to compute may close the channel;
     * its result is then ignored.
     *
     * @return false if the channel has closed or failed, and no value was handed over
     */
    boolean provide(Callable<? extends T> computation) throws InterruptedException;

    /**
     * Closes the channel with a cause, which requesters get after the values that were provided before.
     *
     * @return false if it was closed already
     */
    boolean fail(Throwable cause);

    /** Says that no more values will come. Those already provided can still be requested. */
    @Override
    void close();
}
