package dev.chan.task;

import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Which run a thread is beneath, and which of the user's lines put it there. Goroutines from one line share an
 * instance. A plain thread inherits one of its own, which {@link PlainThreads} watches.
 */
record Lineage(Run run, @Nullable StackTraceElement startedAt, boolean isGoroutine) {
    private static final ThreadFactory THREADS =
            Thread.ofVirtual().name("goroutine").factory();

    // While there is no run, CURRENT is left alone: even reading it would give the thread a map of thread locals.
    private static final AtomicInteger RUNS = new AtomicInteger();

    private static final InheritableThreadLocal<@Nullable Lineage> CURRENT = new InheritableThreadLocal<>() {
        @Override
        protected @Nullable Lineage childValue(@Nullable Lineage parent) {
            return parent == null ? null : parent.forNewPlainThread();
        }
    };

    static void runBegan() {
        RUNS.incrementAndGet();
    }

    static void runEnded() {
        RUNS.decrementAndGet();
    }

    /** The calling thread's lineage, or null if it is beneath no run that is still going. */
    static @Nullable Lineage current() {
        if (RUNS.get() == 0) {
            return null;
        }
        Lineage lineage = CURRENT.get();
        if (lineage == null || lineage.run.isOver()) {
            CURRENT.remove();
            return null;
        }
        return lineage;
    }

    /** The lineage of a goroutine that the calling thread starts, or null outside a run. */
    static @Nullable Lineage forNewGoroutine() {
        Lineage parent = current();
        if (parent == null) {
            return null;
        }
        // When one of the library's own goroutines starts another, the user's line is the one that started the first.
        return parent.run.lineageAt(UserCode.caller().orElse(parent.startedAt));
    }

    /** Makes a thread that inherits the user's thread locals but no lineage, and so is not taken for a plain thread. */
    static Thread newGoroutineThread(Goroutine goroutine) {
        Lineage parent = current();
        if (parent == null) {
            return THREADS.newThread(goroutine);
        }
        CURRENT.set(null);
        try {
            return THREADS.newThread(goroutine);
        } finally {
            CURRENT.set(parent);
        }
    }

    void adoptCurrentThread() {
        CURRENT.set(this);
    }

    private @Nullable Lineage forNewPlainThread() {
        if (run.isOver() || PlainThreads.isPoolGrowing()) {
            return null;
        }
        Lineage child = new Lineage(run, startedAt, false);
        run.detector().plainThreadCreated(child);
        return child;
    }
}
