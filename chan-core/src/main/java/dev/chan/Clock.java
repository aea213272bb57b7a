package dev.chan;

/** The monotonic clock, read in this one place so that a model checker can treat it apart from the rest. */
final class Clock {
    private Clock() {}

    static long now() {
        return System.nanoTime();
    }
}
