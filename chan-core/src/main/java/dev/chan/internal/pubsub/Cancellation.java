package dev.chan.internal.pubsub;

import static dev.chan.Select.select;

import dev.chan.ChanClosedException;
import dev.chan.pubsub.Subscription;
import dev.chan.task.Context;
import dev.chan.task.Go;

/** Ties a subscription to a context. */
public final class Cancellation {
    /** For a subscription that was given no context. Nobody cancels it, so nobody watches it. */
    public static final Context NEVER = Context.background();

    private Cancellation() {}

    /** Closes the subscription once the context is cancelled. The watching ends with either. */
    static void closeWith(Context context, Subscription subscription) {
        if (context.equals(NEVER)) {
            return;
        }
        Go.go(() -> {
            try (subscription) {
                select(context.onDone(() -> true), subscription.done().onRecv(none -> true, () -> true));
            } catch (ChanClosedException failed) {
                // The subscription has reported that itself.
            }
        });
    }
}
