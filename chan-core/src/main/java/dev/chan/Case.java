package dev.chan;

import dev.chan.internal.select.ChannelCase;
import dev.chan.internal.select.FallbackCase;
import org.jspecify.annotations.Nullable;

/**
 * One case of a {@link Select#select(Case...) select}: an operation, and what to do once it has happened. Making a case
 * does nothing yet. It is immutable, and may be used in any number of selects, by any thread.
 *
 * @param <R> the type of the select's result
 */
public abstract sealed class Case<R extends @Nullable Object> permits ChannelCase, FallbackCase {
    /** Only the library makes cases: see {@link RecvChan#onRecv(Handler)} and {@link SendChan#onSend}. */
    protected Case() {}

    /** A guard: this case if {@code enabled}, and otherwise one that is never ready, as with a nil channel in Go. */
    public final Case<R> when(boolean enabled) {
        return enabled ? this : ChannelCase.<R>disabled();
    }
}
