package dev.chan.watch;

import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;

/** What can be seen of the pool behind parallel streams and {@code CompletableFuture}, and of that class's delays. */
public final class CommonPool {
    static final String DELAY_THREAD_BEFORE_25 = "CompletableFutureDelayScheduler";

    private static final String DELAY_THREAD = "ForkJoinPool.commonPool-delayScheduler";

    private CommonPool() {}

    /** Whether the thread serves the whole JVM in this way, whoever happened to create it. */
    public static boolean owns(Thread thread) {
        return thread instanceof ForkJoinWorkerThread worker
                ? ForkJoinPool.commonPool().equals(worker.getPool())
                : !thread.isVirtual() && keepsDelays(thread);
    }

    static boolean isBusy() {
        return !ForkJoinPool.commonPool().isQuiescent();
    }

    /** The thread that keeps the delays waits without a timeout only while it has none. */
    static boolean hasDelays(List<Thread> platformThreads) {
        return platformThreads.stream()
                .anyMatch(thread -> keepsDelays(thread) && thread.getState() != Thread.State.WAITING);
    }

    private static boolean keepsDelays(Thread thread) {
        String name = thread.getName();
        return name.equals(DELAY_THREAD) || name.equals(DELAY_THREAD_BEFORE_25);
    }
}
