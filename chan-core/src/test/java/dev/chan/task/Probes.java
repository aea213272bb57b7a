package dev.chan.task;

import dev.chan.Chan;
import dev.chan.internal.task.Run;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** What the tests of this package share. Their timeouts bound every wait in here. */
final class Probes {
    /** Has the detector look thousands of times a second, so that a false alarm needs only a moment to show. */
    static final Duration EAGERLY = Duration.ofNanos(50_000);

    private Probes() {}

    static void runWatchedEagerly(Task main) throws InterruptedException {
        Run.execute(main, main, Run.Leaks.ALLOWED, EAGERLY);
    }

    static void blockForEver() throws InterruptedException {
        Chan.unbuffered().recv();
    }

    static void recvIgnoringInterrupts(Chan<?> channel) {
        while (true) {
            try {
                channel.recvOrNull();
                return;
            } catch (InterruptedException ignored) {
                // This is the misbehaviour under test.
            }
        }
    }

    static void until(BooleanSupplier condition) throws InterruptedException {
        while (!condition.getAsBoolean()) {
            Thread.sleep(1);
        }
    }

    static void untilCollected(Reference<?> reference) throws InterruptedException {
        until(() -> {
            System.gc();
            return reference.refersTo(null);
        });
    }

    /** The line after the caller's, as a report shows it. */
    static String nextLine() {
        StackTraceElement caller = new Throwable().getStackTrace()[1];
        return "(" + caller.getFileName() + ":" + (caller.getLineNumber() + 1) + ")";
    }

    /** Collects what goroutines leave to the default uncaught exception handler, until it is closed. */
    static final class Uncaught implements AutoCloseable {
        final Chan<Throwable> thrown = Chan.unbounded();
        private final Thread.UncaughtExceptionHandler previous = Thread.getDefaultUncaughtExceptionHandler();

        Uncaught() {
            Thread.setDefaultUncaughtExceptionHandler((thread, e) -> thrown.trySend(e));
        }

        @Override
        public void close() {
            Thread.setDefaultUncaughtExceptionHandler(previous);
        }
    }
}
