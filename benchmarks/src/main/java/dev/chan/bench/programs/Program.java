package dev.chan.bench.programs;

/** Something to time. Each run makes its own goroutines and channels, and they have ended when it returns. */
interface Program {
    /** Returns how many units of work it did. */
    int run() throws Exception;

    /** Gives the compiler work that the runs would give it too slowly. */
    default void prime() throws Exception {}

    /** The CPU time so far of a part that only makes the load, and does not count. */
    default long clientCpuNanos() {
        return 0;
    }

    /** Fails a run that has lost or repeated some of its work. */
    static void check(long expected, long actual) {
        if (expected != actual) {
            throw new IllegalStateException("the program's result should be " + expected + ", but is " + actual);
        }
    }
}
