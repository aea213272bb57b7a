package dev.chan.internal.diagnostics;

import dev.chan.internal.time.ServiceThread;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Accounts for the threads that were created since a run began. The JVM numbers all threads in the order of their
 * creation, so two ids tell how many came in between. If the run's goroutines, the library's own threads and the
 * platform threads add up to that, there is no other virtual thread, and no thread dump is needed to look for one.
 *
 * <p>A count that is too high could hide a thread. So each is read before the id that it is compared with, and a count
 * that is subtracted is read after its id. A race then only leaves a thread unaccounted for.
 */
final class ThreadIds {
    private final long first = next() + 1;
    private final long serviceThreadsBefore = ServiceThread.madeAtMost();

    private long platformThreads;
    private Set<Long> aliveAtLastCount = Set.of();

    /** Uses up an id, and returns it. */
    static long next() {
        return ServiceThread.newVirtual(() -> {}).threadId();
    }

    boolean isRecent(long id) {
        return id >= first;
    }

    /** Takes note of the platform threads that are alive now. */
    void count(List<Thread> alive) {
        Set<Long> ids = new HashSet<>();
        for (Thread thread : alive) {
            long id = thread.threadId();
            if (isRecent(id) && !(thread instanceof ServiceThread) && ids.add(id) && !aliveAtLastCount.contains(id)) {
                platformThreads++;
            }
        }
        aliveAtLastCount = ids;
    }

    boolean allAreAccountedFor(long goroutines) {
        long known = goroutines + platformThreads + ServiceThread.madeAtLeast() - serviceThreadsBefore;
        return next() - first == known;
    }
}
