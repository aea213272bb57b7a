package dev.chan.internal.task;

import dev.chan.ChanClosedException;
import dev.chan.task.TaskFailedException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.FileLockInterruptionException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.ClosedWatchServiceException;
import java.util.Objects;
import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;

/** What the types of an exception and its causes say about it. */
final class Causes {
    // A chain of causes can be a loop.
    private static final int MAX_CAUSES = 64;
    private static final int MAX_DESCRIPTION = 4_000;

    private Causes() {}

    /** The exception and its causes, outermost first. */
    static Stream<Throwable> of(Throwable thrown) {
        return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause).limit(MAX_CAUSES);
    }

    /** For a message. It is bounded, since messages that each quote the last would grow with the square of the depth. */
    static String describe(Throwable thrown) {
        String whole = thrown.toString();
        return whole.length() <= MAX_DESCRIPTION ? whole : whole.substring(0, MAX_DESCRIPTION) + "...";
    }

    /** Whether the calling thread threw this because it was itself interrupted. */
    static boolean isInterruption(Throwable thrown) {
        return of(thrown).takeWhile(link -> !isFromAnotherThread(link)).anyMatch(Causes::isInterrupt)
                || (Thread.currentThread().isInterrupted()
                        && of(thrown)
                                .takeWhile(link -> !(link instanceof TaskFailedException))
                                .anyMatch(link -> followsAStop(link) && !(link instanceof ChanClosedException)));
    }

    /** Whether stopping a goroutine, or its neighbours, can make it throw this. */
    static boolean followsAStop(Throwable link) {
        return isNeverARoot(link)
                || mayBeATimeout(link)
                // Its subclasses tell of a connection that could not be made.
                || link.getClass() == SocketException.class
                || link instanceof ClosedChannelException
                || link instanceof ClosedSelectorException
                || link instanceof ClosedWatchServiceException
                || link instanceof ClosedFileSystemException
                || link instanceof BrokenBarrierException;
    }

    /** Whether this only says that somebody else has ended something, who may yet say why. */
    static boolean isNeverARoot(Throwable link) {
        return isInterrupt(link)
                || link instanceof CancellationException
                || link instanceof AsynchronousCloseException
                || (link instanceof ChanClosedException && link.getCause() == null);
    }

    /** Streams throw this type for an interrupt, and HTTP clients for their own timeouts too. */
    static boolean mayBeATimeout(Throwable link) {
        return link instanceof InterruptedIOException && !(link instanceof SocketTimeoutException);
    }

    private static boolean isInterrupt(Throwable link) {
        return link instanceof InterruptedException
                || link instanceof ClosedByInterruptException
                || link instanceof FileLockInterruptionException;
    }

    private static boolean isFromAnotherThread(Throwable link) {
        return link instanceof TaskFailedException
                || link instanceof ChanClosedException
                || link instanceof CancellationException
                || link instanceof ExecutionException
                || link instanceof CompletionException;
    }
}
