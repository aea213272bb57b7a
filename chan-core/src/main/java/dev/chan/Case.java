package dev.chan;

import org.jspecify.annotations.Nullable;

/**
 * One arm of a {@link Select}: an operation, and what to do once it has happened. Making a case does nothing yet. It is
 * immutable, and may be used in any number of selects, by any thread.
 *
 * @param <R> the type of the select's result
 */
public abstract sealed class Case<R extends @Nullable Object> permits ChannelCase, Fallback, Case.Disabled {
    Case() {}

    /** A guard: this case if {@code enabled}, and otherwise one that is never ready, as with a nil channel in Go. */
    public final Case<R> when(boolean enabled) {
        return enabled ? this : new Disabled<R>();
    }

    static final class Disabled<R extends @Nullable Object> extends Case<R> {}
}
