package dev.chan.task;

import dev.chan.internal.diagnostics.CommonPool;
import dev.chan.internal.diagnostics.Watched;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Which goroutine a thread is, or which run it was created beneath.
 *
 * <p>A plain thread may outlive its run, and the library's class loader too. So all that it inherits is the run's tag: an
 * object of the JDK's, which the run empties as it ends.
 */
final class Lineage {
    private static final ThreadFactory THREADS =
            Thread.ofVirtual().name(Watched.UNNAMED).factory();

    // A Goroutine on its own thread; elsewhere a run's tag, or null.
    private static final InheritableThreadLocal<@Nullable Object> CURRENT = new InheritableThreadLocal<>() {
        @Override
        protected @Nullable Object childValue(@Nullable Object parent) {
            boolean plain = !(parent instanceof Goroutine creator && creator.creatingGoroutine);
            Run run = plain ? runOf(parent) : null;
            return run == null ? null : run.tagForPlainThread();
        }
    };

    static {
        // The JDK loads classes when its first virtual thread ends. A crowd that parked before then would do so in code
        // compiled without them, and each of its threads would have to be deoptimized.
        Thread.ofVirtual()
                .name(Watched.UNNAMED)
                .inheritInheritableThreadLocals(false)
                .start(Thread::onSpinWait);
    }

    private Lineage() {}

    /** Makes a thread that inherits the user's thread-locals, and is not taken for a plain thread. */
    static Thread newThread(Goroutine goroutine) {
        Goroutine creator = goroutine();
        if (creator == null) {
            return THREADS.newThread(goroutine);
        }
        creator.creatingGoroutine = true;
        try {
            return THREADS.newThread(goroutine);
        } finally {
            creator.creatingGoroutine = false;
        }
    }

    static void adopt(Goroutine goroutine) {
        CURRENT.set(goroutine);
    }

    /** The goroutine that the calling thread is, if it is one. */
    static @Nullable Goroutine goroutine() {
        return CURRENT.get() instanceof Goroutine goroutine ? goroutine : null;
    }

    /** The run that the calling thread is beneath, or null if there is none that is still going. */
    static @Nullable Run run() {
        Object lineage = CURRENT.get();
        // The common pool grows on whichever thread happens to need it, and then serves the whole JVM.
        return lineage instanceof AtomicReference && CommonPool.owns(Thread.currentThread()) ? null : runOf(lineage);
    }

    private static @Nullable Run runOf(@Nullable Object lineage) {
        Object run = lineage instanceof Goroutine goroutine
                ? goroutine.owningRun()
                : lineage instanceof AtomicReference<?> tag ? tag.get() : null;
        return run instanceof Run going && !going.isOver() ? going : null;
    }
}
