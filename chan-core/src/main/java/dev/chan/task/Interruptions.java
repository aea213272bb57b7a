package dev.chan.task;

import dev.chan.ChanClosedException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedByInterruptException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells the exceptions by which a goroutine obeys a request to stop from those that are news. */
final class Interruptions {
    // A chain of causes can be a loop.
    private static final int MAX_CAUSES = 64;

    interface Blocking {
        void run() throws InterruptedException;
    }

    private Interruptions() {}

    /** Waits to the end whatever interrupts come, and keeps them in the flag. */
    static void waitThrough(Blocking wait) {
        boolean interrupted = false;
        while (true) {
            try {
                wait.run();
                break;
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /**
     * Whether the calling thread threw this because somebody interrupted it, and nothing else went wrong on the way out.
     * The type alone does not show that: HTTP clients throw InterruptedIOException for their own timeouts.
     */
    static boolean isInterruption(Throwable thrown) {
        boolean couldBe = signalsInterrupt(thrown) || thrown instanceof CancellationException;
        boolean wasInterrupted = thrown instanceof InterruptedException
                || Thread.currentThread().isInterrupted()
                || (signalsInterrupt(thrown)
                        && (thrown.getCause() instanceof InterruptedException || isTheJdks(thrown)));
        return couldBe
                && wasInterrupted
                && Arrays.stream(thrown.getSuppressed()).allMatch(suppressed -> isEcho(suppressed, null));
    }

    /** The JDK throws these types for a real interrupt only, though its pipes clear the flag. */
    private static boolean isTheJdks(Throwable thrown) {
        StackTraceElement[] stack = thrown.getStackTrace();
        return stack.length > 0 && "java.base".equals(stack[0].getModuleName());
    }

    /**
     * Whether this, thrown while goroutines are being stopped, says no more than that. Beside an interruption it may be
     * the cause of the stop, a bare wrapper around either, or come from a channel that a neighbour closed as it stopped.
     */
    static boolean isEcho(Throwable thrown, @Nullable Throwable stopCause) {
        Set<Throwable> known = Collections.newSetFromMap(new IdentityHashMap<>());
        if (stopCause != null) {
            known.add(stopCause);
        }
        return addsNothingTo(known, thrown);
    }

    private static boolean addsNothingTo(Set<Throwable> known, Throwable thrown) {
        if (!known.add(thrown)) {
            return true;
        }
        if (!Arrays.stream(thrown.getSuppressed()).allMatch(suppressed -> addsNothingTo(known, suppressed))) {
            return false;
        }
        Throwable cause = thrown.getCause();
        if (signalsInterrupt(thrown) || (cause == null && passesOn(thrown))) {
            return true;
        }
        return cause != null && passesOn(thrown) && addsNothingTo(known, cause);
    }

    /** The causes that this only wraps, outermost first. */
    static List<Throwable> passedOnBy(Throwable thrown) {
        List<Throwable> causes = new ArrayList<>();
        Throwable outer = thrown;
        while (outer.getCause() != null
                && outer.getSuppressed().length == 0
                && passesOn(outer)
                && causes.size() < MAX_CAUSES) {
            outer = outer.getCause();
            causes.add(outer);
        }
        return causes;
    }

    /** Whether this, however it is wrapped, comes down to a channel that was closed or something that was cancelled. */
    static boolean tellsOfAnEnd(Throwable thrown) {
        return causesOf(thrown)
                .anyMatch(link -> link instanceof CancellationException
                        || (link instanceof ChanClosedException && link.getCause() == null));
    }

    /** Whether this, though it passes for giving way, is also what an HTTP client throws for its own timeout. */
    static boolean mayBeATimeout(Throwable thrown) {
        return !followsAnInterrupt(thrown)
                && causesOf(thrown).anyMatch(link -> link instanceof InterruptedIOException && !isTheJdks(link));
    }

    static boolean followsAnInterrupt(Throwable thrown) {
        return causesOf(thrown)
                .anyMatch(link -> link instanceof InterruptedException || link instanceof ClosedByInterruptException);
    }

    /** The exception and its causes, outermost first. */
    static Stream<Throwable> causesOf(Throwable thrown) {
        return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause).limit(MAX_CAUSES);
    }

    private static boolean passesOn(Throwable thrown) {
        Throwable cause = thrown.getCause();
        return thrown instanceof ChanClosedException
                || thrown instanceof CancellationException
                || thrown instanceof TaskFailedException
                || (cause != null && cause.toString().equals(thrown.getMessage()));
    }

    private static boolean signalsInterrupt(Throwable thrown) {
        return thrown instanceof InterruptedException
                || thrown instanceof ClosedByInterruptException
                || (thrown instanceof InterruptedIOException && !(thrown instanceof SocketTimeoutException))
                // A socket on a virtual thread has no exception type for this.
                || (thrown instanceof SocketException && "Closed by interrupt".equals(thrown.getMessage()));
    }
}
