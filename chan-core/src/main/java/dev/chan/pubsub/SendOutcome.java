package dev.chan.pubsub;

import org.jspecify.annotations.Nullable;

/**
 * What became of one value of {@link Topic#sendAll}.
 *
 * @param value the value
 * @param failure null if it was sent, and otherwise what {@link Topic#send} would have thrown. A value that an
 *     interrupt cut off has a {@link java.util.concurrent.CancellationException}.
 * @param <T> the type of the value
 */
public record SendOutcome<T>(T value, @Nullable RuntimeException failure) {
    /** Whether the value has the promise of a {@link Topic#send} that returned. */
    public boolean isSent() {
        return failure == null;
    }
}
