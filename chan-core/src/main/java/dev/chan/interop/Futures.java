package dev.chan.interop;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.internal.channel.OutsideFed;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A {@link CompletionStage} as a channel, so that it can take part in a select.
 *
 * {@snippet :
 * RecvChan<HttpResponse<String>> response = Futures.toChan(client.sendAsync(request, BodyHandlers.ofString()));
 * String body = Select.select(response.onRecv(HttpResponse::body), ctx.onDone(() -> "cancelled"));
 * }
 */
public final class Futures {
    private Futures() {}

    /**
     * Makes a channel that delivers the stage's result once and then is closed. It starts no thread.
     *
     * <p>A null result, as from a {@code CompletionStage<Void>}, closes the channel without a value. If the stage fails
     * or is cancelled, the channel {@linkplain dev.chan.SendChan#fail fails} with that exception, taken out of any
     * {@link CompletionException}. The stage keeps the channel until it completes, so call this once, outside a loop.
     */
    public static <T> RecvChan<T> toChan(CompletionStage<? extends @Nullable T> stage) {
        requireNonNull(stage, "stage");
        Chan<T> result = OutsideFed.mark(Chan.buffered(1));
        stage.whenComplete((value, failure) -> complete(result, value, failure));
        return result.recvOnly();
    }

    private static <T> void complete(Chan<T> result, @Nullable T value, @Nullable Throwable failure) {
        if (failure != null) {
            Throwable cause = failure.getCause();
            result.fail(failure instanceof CompletionException && cause != null ? cause : failure);
            return;
        }
        if (value != null) {
            result.trySend(value);
        }
        result.close();
    }
}
