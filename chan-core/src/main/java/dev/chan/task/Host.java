package dev.chan.task;

import dev.chan.internal.park.SchedulerHook;
import org.jspecify.annotations.Nullable;

/**
 * The thread that runs a group's body. The group may interrupt it until the body has ended, and takes that interrupt back
 * afterwards. Bodies nest, so taking one back must not cost the thread an interrupt that somebody else sent.
 */
final class Host {
    private static final ThreadLocal<@Nullable Host> INNERMOST = new ThreadLocal<>();

    private final Thread thread = Thread.currentThread();
    private final @Nullable SchedulerHook seat = SchedulerHook.current();
    private final @Nullable Goroutine goroutine = Lineage.goroutine();
    private final @Nullable Host outer = INNERMOST.get();
    private final int outerRequestsAtStart = outerRequests();
    private final Context context;

    // All four are written under this.
    private boolean inBody = true;
    private boolean foundInterrupted;
    private boolean stoppedItself;
    private volatile boolean interrupted;

    private Host(Context context) {
        this.context = context;
    }

    /** For a body that the calling thread is about to run, and that cancelling the context interrupts. */
    static Host enter(Context context) {
        var host = new Host(context);
        host.makeInnermost(host);
        return host;
    }

    synchronized void interrupt() {
        if (inBody && !interrupted) {
            stoppedItself = thread.equals(Thread.currentThread());
            foundInterrupted = thread.isInterrupted();
            thread.interrupt();
            interrupted = true;
            if (seat != null) {
                seat.wake();
            }
        }
    }

    /** Ends the body. Returns whether the group had interrupted it. */
    boolean leave() {
        makeInnermost(outer);
        synchronized (this) {
            inBody = false;
            if (!interrupted) {
                return false;
            }
        }
        Thread.interrupted();
        if (foundInterrupted || outerRequests() > outerRequestsAtStart) {
            thread.interrupt();
        }
        return true;
    }

    /** Whether it was the body that cancelled the context. */
    synchronized boolean stoppedItself() {
        return stoppedItself;
    }

    /** Whether a deadline, or something from outside, may yet interrupt this body or one around it. */
    boolean mayBeInterrupted() {
        return (!interrupted && context.node().mayEndByItself()) || (outer != null && outer.mayBeInterrupted());
    }

    /** How many of the groups and runs around this body have asked the thread to stop. */
    private int outerRequests() {
        int requests = goroutine != null && goroutine.wasAskedToStop() ? 1 : 0;
        for (Host around = outer; around != null; around = around.outer) {
            requests += around.hasInterrupted() ? 1 : 0;
        }
        return requests;
    }

    /** Under the lock, so that an interrupt which has been delivered is also seen to have been. */
    private synchronized boolean hasInterrupted() {
        return interrupted;
    }

    private void makeInnermost(@Nullable Host host) {
        if (host == null) {
            INNERMOST.remove();
        } else {
            INNERMOST.set(host);
        }
        if (goroutine != null) {
            goroutine.host = host;
        }
    }
}
