package dev.chan.task;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;

/**
 * The threads, other than goroutines, that were created beneath a run. Any of them might use a channel, so there is no
 * deadlock while one lives.
 *
 * <p>Java tells us of such a thread only by letting it inherit a thread local, and never names the thread. It drops
 * its thread locals when it ends, so we learn of that when the inherited value is collected.
 */
final class PlainThreads {
    // Above this much heap in use, a full collection is too long a pause to ask for.
    private static final long SMALL_HEAP_BYTES = 256L << 20;

    private final Set<Reference<Lineage>> living = ConcurrentHashMap.newKeySet();
    private final ReferenceQueue<Lineage> ended = new ReferenceQueue<>();

    // Only the watching thread uses these two.
    private long nextCollection = System.nanoTime();
    private Duration collectionGap = Duration.ofMillis(250);

    /**
     * Whether the thread being created is a fork-join pool's. The carriers of virtual threads and the common pool grow
     * on whichever thread happens to need them, and then serve the whole JVM.
     */
    static boolean isPoolGrowing() {
        String pool = ForkJoinPool.class.getName();
        return StackWalker.getInstance()
                .walk(frames -> frames.anyMatch(frame -> frame.getClassName().equals(pool)));
    }

    /**
     * Whether the pool behind {@code CompletableFuture.runAsync} has work, which may be a run's. A run that was itself
     * called in that pool keeps it busy, and so cannot tell.
     */
    static boolean isCommonPoolBusy() {
        ForkJoinPool common = ForkJoinPool.commonPool();
        return !common.equals(ForkJoinTask.getPool()) && !common.isQuiescent();
    }

    void add(Lineage inherited) {
        living.add(new WeakReference<>(inherited, ended));
    }

    boolean isEmpty() {
        return living.isEmpty();
    }

    /** Forgets those that are known to have ended, and says how many they were. */
    int forgetEnded() {
        int count = 0;
        for (Reference<?> thread = ended.poll(); thread != null; thread = ended.poll()) {
            living.remove(thread);
            count++;
        }
        return count;
    }

    boolean mayCollect() {
        Runtime runtime = Runtime.getRuntime();
        return System.nanoTime() - nextCollection >= 0
                && runtime.totalMemory() - runtime.freeMemory() < SMALL_HEAP_BYTES;
    }

    /** A deadlocked program makes no garbage, so it has to ask for a collection. It asks ever more seldom. */
    void collect() {
        System.gc();
        nextCollection = System.nanoTime() + collectionGap.toNanos();
        collectionGap = collectionGap.multipliedBy(2);
    }
}
