package dev.chan.modelcheck;

/** A few threads' work on shared state, made afresh for each interleaving. */
interface Race {
    int threads();

    void run(int thread) throws Exception;

    /** Throws if the outcome is wrong. Called when all threads have finished. */
    void verify();
}
