package dev.chan;

import org.jspecify.annotations.Nullable;

/**
 * One case of a {@link Select#select(Case...) select}: an operation, and what to do once it has happened. Making a case
 * does nothing yet. It is immutable, and may be used in any number of selects, by any thread.
 *
 * @param <R> the type of the select's result
 */
public abstract sealed class Case<R extends @Nullable Object> permits ChannelCase, Fallback, Case.Disabled {
    /** Null unless the case sends or receives. */
    final @Nullable Channel<?> channel;

    final Object request;

    Case() {
        this(null, Take.BARE);
    }

    Case(@Nullable Channel<?> channel, Object request) {
        this.channel = channel;
        this.request = request;
    }

    /** A guard: this case if {@code enabled}, and otherwise one that is never ready, as with a nil channel in Go. */
    public final Case<R> when(boolean enabled) {
        return enabled ? this : new Disabled<R>();
    }

    static final class Disabled<R extends @Nullable Object> extends Case<R> {}
}
