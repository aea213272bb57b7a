package dev.chan;

import org.jspecify.annotations.Nullable;

/** An operation needed an open channel. The cause, if any, is what the channel was {@linkplain SendChan#fail failed} with. */
public final class ChanClosedException extends IllegalStateException {
    private static final long serialVersionUID = 1L;

    /** An exception with that message and cause, such as for a test's stand-in to throw. */
    public ChanClosedException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
