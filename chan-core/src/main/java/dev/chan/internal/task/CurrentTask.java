package dev.chan.internal.task;

import dev.chan.internal.diagnostics.JdkThreads;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.time.ServiceThread;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Which goroutine a thread is, or which run it was created beneath.
 *
 * <p>Only an inheritable thread-local can follow a run into the plain threads that it creates, and that costs each thread a
 * map. So it is left alone until a first run begins, and goroutines are then found in the {@link Registry}.
 *
 * <p>A plain thread may outlive its run, and the library's class loader too. So all that it inherits is the run's tag: an
 * object of the JDK's, which the run empties as it ends.
 */
final class CurrentTask {
    private static final ThreadFactory THREADS =
            Thread.ofVirtual().name(Watched.UNNAMED).factory();

    // A Goroutine on its own thread; elsewhere a run's tag, or null. But a thread that a user's own childValue makes,
    // while a goroutine's thread is being made, also gets that goroutine.
    private static final InheritableThreadLocal<@Nullable Object> CURRENT = new InheritableThreadLocal<>() {
        @Override
        protected @Nullable Object childValue(@Nullable Object parent) {
            if (parent instanceof Goroutine creator && creator.creating != null) {
                creator.creating.inheritedItself = true;
                return creator.creating;
            }
            Run run = runOf(parent);
            return run == null ? null : run.tagForPlainThread();
        }
    };

    // Asked only of plain threads beneath a run, and once of each.
    private static final ThreadLocal<Boolean> IS_POOL_WORKER = ThreadLocal.withInitial(JdkThreads::isPoolWorker);

    // Set by the first run, before it starts a thread.
    private static volatile boolean inherits;

    static {
        // The JDK loads classes when its first virtual thread ends. A crowd that parked before then would do so in code
        // compiled without them, and each of its threads would have to be deoptimized.
        ServiceThread.newVirtual(Thread::onSpinWait).start();
    }

    private CurrentTask() {}

    /**
     * Makes a thread that inherits the user's thread-locals, and is not taken for a plain thread.
     *
     * @param creator the goroutine that the calling thread is, if it is one
     */
    static Thread newThread(Goroutine goroutine, @Nullable Goroutine creator) {
        if (creator == null) {
            return THREADS.newThread(goroutine);
        }
        creator.creating = goroutine;
        try {
            return THREADS.newThread(goroutine);
        } finally {
            creator.creating = null;
        }
    }

    static void runBegins() {
        inherits = true;
    }

    /** A goroutine's child has inherited its own value, and so need not fetch its map from another core or from memory. */
    static void adopt(Goroutine goroutine) {
        if (!goroutine.inheritedItself && inherits) {
            CURRENT.set(goroutine);
        }
    }

    /** The goroutine that the calling thread is, if it is one. */
    static @Nullable Goroutine goroutine() {
        Thread self = Thread.currentThread();
        if (inherits && CURRENT.get() instanceof Goroutine goroutine && self.equals(goroutine.thread())) {
            return goroutine;
        }
        return self.isVirtual() ? Registry.stripeOf(self).find(self) : null;
    }

    /** The run that the calling thread is beneath, or null if there is none that is still going. */
    static @Nullable Run run() {
        return runOf(inherits ? CURRENT.get() : null);
    }

    /** For the calling thread's own value. */
    private static @Nullable Run runOf(@Nullable Object current) {
        if (current instanceof Goroutine goroutine) {
            Run run = goroutine.owningRun();
            return run == null || run.isOver() ? null : run;
        }
        if (!(current instanceof AtomicReference<?> tag && tag.get() instanceof Run run)
                || run.isOver()
                || JdkThreads.servesWholeJvm(Thread.currentThread())) {
            return null;
        }
        // A pool grows on whichever thread happens to need it, and then serves anyone. But nothing leaves a simulation.
        return !run.isSimulated() && IS_POOL_WORKER.get() ? run.guests() : run;
    }
}
