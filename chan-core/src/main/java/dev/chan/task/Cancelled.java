package dev.chan.task;

import java.util.concurrent.CancellationException;

/** Nearly every context and group ends in a close() that nobody asks about, so this does without a stack trace. */
final class Cancelled extends CancellationException {
    private static final long serialVersionUID = 1;

    Cancelled(String message) {
        super(message);
    }

    @Override
    @SuppressWarnings("UnsynchronizedOverridesSynchronized") // It touches nothing.
    public Throwable fillInStackTrace() {
        return this;
    }
}
