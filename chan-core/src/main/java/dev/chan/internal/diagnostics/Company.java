package dev.chan.internal.diagnostics;

import java.util.List;

/** The goroutines of an outermost run and of all the runs inside it, as a watcher sees them. */
public interface Company {
    /** Those that have not ended. */
    List<Watched> goroutines();

    /** How many have ever been started. It grows before a goroutine can act. */
    long started();

    /** How many threads that are no goroutines its threads have created and passed their thread-locals to. */
    long threadsCreated();

    boolean expectsOutsideThreads();

    /** The threads of all runs in the JVM, and those that called them. Each run answers for its own. */
    List<Thread> threadsOfRuns();

    /** The threads of the goroutines that belong to no run. */
    List<Thread> threadsOfNoRun();
}
