package dev.chan;

import static java.util.Objects.requireNonNull;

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

    /** The one among the cases that counts, if any. */
    @SuppressWarnings("unchecked") // The cases are those of a select of R.
    static <R extends @Nullable Object> @Nullable Fallback<? extends R> among(Object[] cases) {
        int defaults = 0;
        Fallback<?> earliest = null;
        for (Object each : cases) {
            if (requireNonNull(each, "a select case cannot be null") instanceof Fallback<?> candidate) {
                defaults += candidate.isDefault ? 1 : 0;
                earliest = earliest == null || candidate.comesBefore(earliest) ? candidate : earliest;
            }
        }
        if (defaults > 1) {
            throw new IllegalArgumentException("a select can have one otherwise case, got " + defaults);
        }
        return (Fallback<? extends R>) earliest;
    }

    /** The shorter time wins. A timeout that is up at once counts as ready, and so comes before the default. */
    private boolean comesBefore(Fallback<?> other) {
        return timeout < other.timeout || (timeout == other.timeout && other.isDefault);
    }
}
