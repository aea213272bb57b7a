package dev.chan;

import org.jspecify.annotations.Nullable;

/** A case that is taken when no channel is ready in time: a timeout, or Go's {@code default}. */
final class Fallback<R extends @Nullable Object> extends Case<R> {
    final long timeout;
    final boolean isDefault;
    final Then<R> then;

    Fallback(long timeout, boolean isDefault, Then<R> then) {
        this.timeout = timeout;
        this.isDefault = isDefault;
        this.then = then;
    }

    /** The shorter time wins. A timeout that is up at once counts as ready, and so comes before the default. */
    boolean comesBefore(Fallback<?> other) {
        return timeout < other.timeout || (timeout == other.timeout && other.isDefault);
    }
}
