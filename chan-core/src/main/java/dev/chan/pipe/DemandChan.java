package dev.chan.pipe;

import dev.chan.internal.pipe.CreditChannel;

/**
 * A channel on which the receiver moves first. A sender on an ordinary channel computes its value and then waits for
 * a receiver; a provider here waits for a requester and then computes. Use it when values are costly, go stale, or
 * have side effects.
 *
 * {@snippet :
 * try (DemandChan<Token> tokens = DemandChan.unbuffered()) {
 *     Go.go(() -> {
 *         while (tokens.provide(() -> issueToken())) {}
 *     });
 *     use(tokens.request()); // exactly one token is issued
 * }
 * }
 *
 * <p>Any number of threads may provide and request, and either end may close the channel.
 * {@link #chan} takes part in a select.
 *
 * @param <T> the type of the values
 */
public sealed interface DemandChan<T> extends ProvideChan<T>, RequestChan<T> permits CreditChannel {
    /** A channel whose values are computed only for a requester that is waiting. */
    static <T> DemandChan<T> unbuffered() {
        return buffered(0);
    }

    /**
     * A channel that keeps {@code ahead} values ready. A computation starts only while the values that are ready or
     * being computed are fewer than {@code ahead} plus the waiting requests.
     */
    static <T> DemandChan<T> buffered(int ahead) {
        if (ahead < 0) {
            throw new IllegalArgumentException("ahead must be at least 0, got " + ahead);
        }
        return new CreditChannel<>(ahead);
    }

    /** A view that can only provide, and cannot be cast back: Go's {@code chan<- T}. */
    ProvideChan<T> provideOnly();

    /** A view that can only request, and cannot be cast back: Go's {@code <-chan T}. */
    RequestChan<T> requestOnly();
}
