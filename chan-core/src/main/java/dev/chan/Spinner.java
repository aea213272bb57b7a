package dev.chan;

/** Decides whether a thread that has to wait spins for a moment before it parks. */
final class Spinner {
    private Spinner() {}

    static void spinFor(Wait wait, Channel<?> channel) {}
}
