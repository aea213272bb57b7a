package dev.chan.internal.interop;

import dev.chan.Chan;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.internal.task.Cancellation;
import dev.chan.internal.task.Failures;
import java.util.concurrent.Flow;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes the calls to a publisher and its subscription, those to the latter one at a time (rule 2.7). The first request is
 * made inside {@code onSubscribe}. The others have a goroutine of their own, since a publisher may do all its work inside
 * them.
 */
final class SubscriptionCalls {
    private final Chan<Integer> wanted = OutsideFed.mark(Chan.unbounded());
    // Closed when the first request has returned, or will never be made.
    private final Chan<Void> firstRequest = OutsideFed.mark(Chan.unbuffered());
    private final Predicate<Throwable> abort;
    // The publisher has ended the stream, and its subscription is not to be called again (rule 2.4).
    private volatile boolean terminated;

    // Written under this. The goroutine that is inside subscribe(); the thread that is inside request(), and whether it
    // is one of ours; and whether that thread has been left to cancel.
    private Flow.@Nullable Subscription subscription;
    private @Nullable Thread subscribing;
    private @Nullable Thread requesting;
    private boolean mayInterrupt;
    private volatile boolean cancelDue;
    private boolean finished;

    SubscriptionCalls(Predicate<Throwable> abort) {
        this.abort = abort;
    }

    void subscribe(Runnable subscribe) {
        synchronized (this) {
            subscribing = Thread.currentThread();
        }
        try {
            subscribe.run();
        } finally {
            synchronized (this) {
                subscribing = null;
            }
        }
    }

    /** False if there is one already, or none is wanted any more. */
    synchronized boolean accept(Flow.Subscription offered) {
        if (finished || subscription != null) {
            return false;
        }
        subscription = offered;
        return true;
    }

    void terminated() {
        terminated = true;
    }

    void requestFirst(int count) {
        try {
            requestHere(count, false);
        } finally {
            firstRequest.close();
        }
    }

    void request(int count) {
        wanted.trySend(count);
    }

    /** The body of the goroutine for the later requests. */
    void serve() throws InterruptedException {
        firstRequest.recvOrNull();
        while (!wanted.isClosed()) {
            Integer count = wanted.recvOrNull();
            if (count != null) {
                requestHere(count, true);
            }
        }
    }

    private void requestHere(int count, boolean ownThread) {
        Flow.Subscription target;
        synchronized (this) {
            target = subscription;
            if (target == null || finished || terminated) {
                return;
            }
            requesting = Thread.currentThread();
            mayInterrupt = ownThread || requesting.equals(subscribing);
        }
        try {
            target.request(count);
        } catch (RuntimeException | Error e) {
            fail(e);
        } finally {
            cancel(takeCancelDue(true));
        }
    }

    /** For what a call threw. If the stream has ended, it is reported, unless it only tells of our own interrupt. */
    void fail(Throwable thrown) {
        wanted.close();
        if (!abort.test(thrown) && !new Cancellation("the subscription has ended").explains(thrown)) {
            Failures.reportUncaught(thrown);
        }
    }

    /** Makes no more requests, and cancels: now, or else as soon as the request under way emits or returns. */
    void finish() {
        wanted.close();
        firstRequest.close();
        Flow.Subscription target;
        synchronized (this) {
            finished = true;
            if (terminated) {
                return;
            }
            cancelDue = requesting != null;
            target = cancelDue ? null : subscription;
            if (requesting != null && mayInterrupt) {
                requesting.interrupt();
            }
        }
        try {
            if (target != null) {
                target.cancel();
            }
        } finally {
            interruptSubscribe();
        }
    }

    private synchronized void interruptSubscribe() {
        if (subscribing != null && !subscribing.equals(requesting)) {
            subscribing.interrupt();
        }
    }

    /** Cancels from inside a request, which is the only way to stop a publisher that emits there and never waits. */
    void cancelIfDueHere() {
        if (cancelDue) {
            cancel(takeCancelDue(false));
        }
    }

    private synchronized Flow.@Nullable Subscription takeCancelDue(boolean leaving) {
        if (!Thread.currentThread().equals(requesting)) {
            return null;
        }
        if (leaving) {
            requesting = null;
        }
        if (!cancelDue) {
            return null;
        }
        cancelDue = false;
        if (mayInterrupt) {
            Thread.interrupted(); // It was meant for the request, and must not spoil the publisher's clean-up.
        }
        return subscription;
    }

    private void cancel(Flow.@Nullable Subscription due) {
        if (due != null && !terminated) {
            due.cancel();
        }
    }
}
