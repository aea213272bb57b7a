package dev.chan.internal.diagnostics;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** What can be seen of the pool behind parallel streams and {@code CompletableFuture}, and of that class's delays. */
public final class CommonPool {
    static final String DELAY_THREAD_BEFORE_25 = "CompletableFutureDelayScheduler";

    private static final String DELAY_THREAD = "ForkJoinPool.commonPool-delayScheduler";

    // How long that thread gets to answer. If it takes longer, it is asked again at a later look.
    private static final long PAUSE_FOR_ANSWER = 200_000;
    private static final int MAX_PAUSES_FOR_ANSWER = 100;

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

    /** The thread that keeps the delays may sleep on towards one that was cancelled, so it is woken for the next look. */
    static boolean seemsToHaveDelays(List<Thread> platformThreads) {
        if (!hasDelays(platformThreads)) {
            return false;
        }
        CompletableFuture<Boolean> unused = shortestDelay();
        return true;
    }

    private static CompletableFuture<Boolean> shortestDelay() {
        return new CompletableFuture<Boolean>().completeOnTimeout(true, 0, TimeUnit.NANOSECONDS);
    }

    /** That thread waits without a timeout only while it has none. */
    private static boolean hasDelays(List<Thread> platformThreads) {
        return platformThreads.stream()
                .anyMatch(thread -> keepsDelays(thread) && thread.getState() != Thread.State.WAITING);
    }

    /**
     * A thread that has been woken for a new delay still shows as waiting until it gets a processor. So this sends a
     * delay of its own after any such, and looks once that one is over. It may take milliseconds.
     */
    static boolean mayHaveUnseenDelays(List<Thread> platformThreads) {
        if (platformThreads.stream().noneMatch(CommonPool::keepsDelays)) {
            return false;
        }
        CompletableFuture<Boolean> answer = shortestDelay();
        for (int pauses = 0; pauses < MAX_PAUSES_FOR_ANSWER; pauses++) {
            if (answer.isDone() && !hasDelays(platformThreads)) {
                return false;
            }
            LockSupport.parkNanos(PAUSE_FOR_ANSWER);
        }
        return true;
    }

    private static boolean keepsDelays(Thread thread) {
        String name = thread.getName();
        return name.equals(DELAY_THREAD) || name.equals(DELAY_THREAD_BEFORE_25);
    }
}
