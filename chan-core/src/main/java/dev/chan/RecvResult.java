package dev.chan;

import org.jspecify.annotations.Nullable;

/**
 * How a {@link RecvChan#tryRecv} ended.
 *
 * @param <T> the type of the channel's values
 */
public sealed interface RecvResult<T> {
    /** A value was received. */
    record Value<T>(T value) implements RecvResult<T> {}

    /** The channel is open, but had no value in the time allowed. */
    record Empty<T>() implements RecvResult<T> {}

    /**
     * The channel is closed and drained.
     *
     * @param cause what it was {@linkplain SendChan#fail failed} with, or null after a clean close
     */
    record Closed<T>(@Nullable Throwable cause) implements RecvResult<T> {}
}
