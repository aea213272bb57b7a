package dev.chan;

import org.jspecify.annotations.Nullable;

/** An operation needed an open channel. The cause, if any, is what the channel was {@linkplain SendChan#fail failed} with. */
public final class ChanClosedException extends IllegalStateException {
    private static final long serialVersionUID = 1L;

    ChanClosedException(String operation, @Nullable Throwable cause) {
        super(cause == null ? operation + " a closed channel" : operation + " a failed channel: " + cause, cause);
    }
}
