package dev.chan;

import org.jspecify.annotations.Nullable;

/** A channel with no buffer: every value goes from hand to hand, under the lock. Finding no partner takes no lock. */
sealed class UnbufferedChannel<T> extends Channel<T> permits NeverChannel {
    @Override
    final Signal offerFast(Object value) {
        return mayHaveReceiver() ? Signal.NEEDS_LOCK : Signal.NOT_READY;
    }

    @Override
    final Object pollFast() {
        return mayHaveSender() ? Signal.NEEDS_LOCK : Signal.NOT_READY;
    }

    @Override
    final boolean push(Object value) {
        return false;
    }

    @Override
    final @Nullable Object pop() {
        return null;
    }

    @Override
    final int size() {
        return 0;
    }

    @Override
    public final int len() {
        return 0;
    }

    @Override
    public final int cap() {
        return 0;
    }
}
