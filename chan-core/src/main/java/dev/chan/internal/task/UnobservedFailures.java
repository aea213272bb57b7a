package dev.chan.internal.task;

import dev.chan.task.TaskFailedException;
import dev.chan.task.WaitGroup;
import java.lang.ref.Cleaner;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Sees that somebody is told of the failures of a group made with {@code new}, which nobody is bound to await. */
final class UnobservedFailures {
    /** Its thread starts with the first failure. */
    private static final class Abandoned {
        static final Cleaner CLEANER = Cleaner.create();
    }

    private final Failures failures;
    private final AtomicBoolean warned = new AtomicBoolean();

    // Written under this. It is there only while a failure is unobserved, since it keeps the library's class loader.
    private volatile Cleaner.@Nullable Cleanable onceGarbage;

    UnobservedFailures(Failures failures) {
        this.failures = failures;
    }

    /** Has what is still unobserved reported once the group is garbage. */
    synchronized void keep(Group group) {
        if (onceGarbage == null) {
            onceGarbage = Abandoned.CLEANER.register(group, this::reportAsUncaught);
        }
        releaseIfObserved();
    }

    /** For whoever has been given a failure. Says whether none is left. */
    synchronized boolean releaseIfObserved() {
        Cleaner.Cleanable registered = onceGarbage;
        if (registered != null && !failures.hasUnobserved()) {
            onceGarbage = null;
            registered.clean();
        }
        return onceGarbage == null;
    }

    @Nullable
    TaskFailedException take() {
        TaskFailedException failure = failures.takeUnobserved();
        releaseIfObserved();
        return failure;
    }

    /** For a group that is starting a task. Warns at most once, and only if there is an unobserved failure. */
    void warnOfMoreWork() {
        if (onceGarbage != null && !warned.getAndSet(true)) {
            failures.unobserved().stream()
                    .findFirst()
                    .ifPresent(failure -> System.getLogger(WaitGroup.class.getName())
                            .log(
                                    System.Logger.Level.WARNING,
                                    "A wait group was handed more work after a failure that nobody has been told of, so"
                                            + " the new tasks start out interrupted. WaitGroup.run would have stopped"
                                            + " at once.",
                                    failure));
        }
    }

    private void reportAsUncaught() {
        TaskFailedException failure = onceGarbage == null ? null : failures.takeUnobserved();
        if (failure != null) {
            Failures.reportUncaught(failure);
        }
    }
}
