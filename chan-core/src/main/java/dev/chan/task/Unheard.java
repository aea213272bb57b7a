package dev.chan.task;

import java.lang.ref.Cleaner;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Sees that somebody hears of the failures of a group made with {@code new}, which nobody is bound to await. */
final class Unheard {
    /** Its thread starts with the first failure. */
    private static final class Abandoned {
        static final Cleaner CLEANER = Cleaner.create();
    }

    private final Failures failures;

    // Both are set by the first failure that is news. The one warning takes mayWarn.
    private final AtomicBoolean hasNews = new AtomicBoolean();
    private final AtomicBoolean mayWarn = new AtomicBoolean();

    Unheard(Failures failures) {
        this.failures = failures;
    }

    /** Has what is still unheard reported when the run ends, or else once the group is garbage. */
    void keep(Group group, @Nullable Run run) {
        if (run != null) {
            run.reportUnlessHeard(failures);
        }
        if (!hasNews.getAndSet(true)) {
            mayWarn.set(true);
            Abandoned.CLEANER.register(group, this::reportAsUncaught);
        }
    }

    /** For a group that is starting a task. Warns at most once, and only if there is an unheard failure. */
    void warnOfMoreWork() {
        Throwable failure = mayWarn.get() ? failures.firstUnheard() : null;
        if (failure != null && mayWarn.getAndSet(false)) {
            System.getLogger(WaitGroup.class.getName())
                    .log(
                            System.Logger.Level.WARNING,
                            "A wait group was handed more work after a failure that nobody has heard of, so the new"
                                    + " tasks start out interrupted. WaitGroup.run would have stopped at once.",
                            failure);
        }
    }

    private void reportAsUncaught() {
        TaskFailedException failure = failures.takeUnheard();
        if (failure != null) {
            Failures.reportUncaught(failure);
        }
    }
}
