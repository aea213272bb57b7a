package dev.chan.imageserver;

/** Ends a command. The message is the one line that its user sees, so it says what happened and what to do. */
final class Failure extends Exception {
    private static final long serialVersionUID = 1;

    Failure(String message) {
        super(message);
    }

    Failure(String message, Throwable cause) {
        super(message, cause);
    }
}
