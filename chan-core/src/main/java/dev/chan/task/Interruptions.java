package dev.chan.task;

import dev.chan.ChanClosedException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedByInterruptException;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.concurrent.CancellationException;

/** Tells the exceptions by which a goroutine obeys a request to stop from those that are news. */
final class Interruptions {
    private Interruptions() {}

    static void check() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    /** Whether the calling thread threw this because it was interrupted, and nothing else went wrong on the way out. */
    static boolean isInterruption(Throwable thrown) {
        // Iterators and streams cannot throw InterruptedException: they keep the flag and throw this.
        boolean fromIterator = thrown instanceof CancellationException
                && Thread.currentThread().isInterrupted();
        return (fromIterator || signalsInterrupt(thrown))
                && Arrays.stream(thrown.getSuppressed()).allMatch(Interruptions::isEcho);
    }

    /**
     * Whether this, thrown while goroutines are being stopped, says no more than that. Beside an interruption it may be
     * a bare wrapper around one, or come from a channel that a neighbour closed as it stopped.
     */
    static boolean isEcho(Throwable thrown) {
        return isEcho(thrown, Collections.newSetFromMap(new IdentityHashMap<>()));
    }

    private static boolean isEcho(Throwable thrown, Set<Throwable> seen) {
        if (!seen.add(thrown)) {
            return true;
        }
        if (!Arrays.stream(thrown.getSuppressed()).allMatch(suppressed -> isEcho(suppressed, seen))) {
            return false;
        }
        if (signalsInterrupt(thrown)) {
            return true;
        }
        boolean passesOn = thrown instanceof ChanClosedException
                || thrown instanceof CancellationException
                || thrown instanceof TaskFailedException;
        Throwable cause = thrown.getCause();
        if (cause == null) {
            return passesOn;
        }
        return (passesOn || cause.toString().equals(thrown.getMessage())) && isEcho(cause, seen);
    }

    private static boolean signalsInterrupt(Throwable thrown) {
        return thrown instanceof InterruptedException
                || thrown instanceof ClosedByInterruptException
                || (thrown instanceof InterruptedIOException && !(thrown instanceof SocketTimeoutException))
                // A socket on a virtual thread has no exception type for this.
                || (thrown instanceof SocketException && "Closed by interrupt".equals(thrown.getMessage()));
    }
}
