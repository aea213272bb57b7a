package dev.chan.internal.diagnostics;

import java.util.List;

/** What the detector needs to know of an outermost run and the runs inside it, and of the JVM's other goroutines. */
public interface RunView {
    /** Those that have not ended. */
    List<Watched> goroutines();

    /** How many have ever been started. It grows after a goroutine has its thread, and before it can act. */
    long goroutinesStarted();

    /** How many have a thread, and wait for a slot before it starts. It is exact or too low while none is starting. */
    long goroutinesQueued();

    /** How many plain threads have been created beneath the run, of those that inherit thread-locals. */
    long threadsCreated();

    boolean expectsOutsideThreads();

    /** The goroutines of all runs, and the callers of those that have nothing to do with this one. */
    List<Thread> threadsOfRuns();

    List<Thread> goroutinesOfNoRun();

    /** In the whole JVM. It may be too low, but never too high. */
    long goroutinesEndedAnywhere();

    /** The class whose method {@code run} is on the stack of every goroutine. */
    Class<?> goroutineClass();
}
