package dev.chan.internal.select;

import static java.util.Objects.requireNonNull;

import dev.chan.Case;
import dev.chan.Then;
import org.jspecify.annotations.Nullable;

/** A case that is taken when no channel is ready in time: a timeout, or Go's {@code default}. */
public final class FallbackCase<R extends @Nullable Object> extends Case<R> {
    public final long timeout;
    private final boolean isDefault;
    public final Then<R> then;

    public FallbackCase(long timeout, boolean isDefault, Then<R> then) {
        this.timeout = timeout;
        this.isDefault = isDefault;
        this.then = then;
    }

    /** The one among the cases that counts, if any. */
    @SuppressWarnings("unchecked") // The cases are those of a select of R.
    public static <R extends @Nullable Object> @Nullable FallbackCase<? extends R> among(Object[] cases) {
        int defaults = 0;
        FallbackCase<?> earliest = null;
        for (Object each : cases) {
            if (requireNonNull(each, "a select case cannot be null") instanceof FallbackCase<?> candidate) {
                defaults += candidate.isDefault ? 1 : 0;
                earliest = earliest == null || candidate.comesBefore(earliest) ? candidate : earliest;
            }
        }
        if (defaults > 1) {
            throw new IllegalArgumentException("a select can have one otherwise case, got " + defaults);
        }
        return (FallbackCase<? extends R>) earliest;
    }

    /** The shorter time wins. A timeout that is up at once counts as ready, and so comes before the default. */
    private boolean comesBefore(FallbackCase<?> other) {
        return timeout < other.timeout || (timeout == other.timeout && other.isDefault);
    }
}
