package dev.chan.interop;

import dev.chan.Chan;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.task.Go;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Flow;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes the calls to a subscription, one at a time (rule 2.7). Requests have a goroutine of their own, since a publisher
 * may do all its work inside them.
 */
final class Requester {
    private final Chan<Integer> wanted = OutsideFed.mark(Chan.unbounded());
    private final Predicate<Throwable> abort;
    private final BooleanSupplier terminated;

    // Guarded by this. The thread that is inside request(), and the subscription that it has been left to cancel.
    private @Nullable Thread requesting;
    private volatile Flow.@Nullable Subscription toCancel;
    private boolean finished;

    Requester(Predicate<Throwable> abort, BooleanSupplier terminated) {
        this.abort = abort;
        this.terminated = terminated;
    }

    void start(Flow.Subscription subscription) {
        Go.go(() -> serve(subscription));
    }

    void request(int count) {
        wanted.trySend(count);
    }

    /** Makes no more requests, and cancels: now, or else as soon as the request under way emits or returns. */
    void finish(Flow.Subscription subscription) {
        wanted.close();
        synchronized (this) {
            finished = true;
            if (terminated.getAsBoolean()) {
                return;
            }
            if (requesting != null) {
                toCancel = subscription;
                requesting.interrupt();
                return;
            }
        }
        subscription.cancel();
    }

    /** Cancels from inside a request, which is the only way to stop a publisher that emits there and never waits. */
    void cancelIfDueHere() {
        if (toCancel == null) {
            return;
        }
        Flow.Subscription due;
        synchronized (this) {
            if (!Thread.currentThread().equals(requesting)) {
                return;
            }
            due = toCancel;
            toCancel = null;
        }
        cancel(due);
    }

    private void serve(Flow.Subscription subscription) throws InterruptedException {
        for (Integer count = wanted.recvOrNull(); count != null && enter(); count = wanted.recvOrNull()) {
            try {
                subscription.request(count);
            } catch (RuntimeException | Error e) {
                wanted.close();
                boolean gaveWay = e instanceof CancellationException || e.getCause() instanceof InterruptedException;
                if (!abort.test(e) && !gaveWay) {
                    Thread thread = Thread.currentThread();
                    thread.getUncaughtExceptionHandler().uncaughtException(thread, e);
                }
                return;
            } finally {
                cancel(leave());
            }
            if (wanted.isClosed()) {
                return;
            }
        }
    }

    private synchronized boolean enter() {
        if (finished || terminated.getAsBoolean()) {
            return false;
        }
        requesting = Thread.currentThread();
        return true;
    }

    private synchronized Flow.@Nullable Subscription leave() {
        requesting = null;
        Flow.Subscription due = toCancel;
        toCancel = null;
        return due;
    }

    private void cancel(Flow.@Nullable Subscription due) {
        if (due != null && !terminated.getAsBoolean()) {
            Thread.interrupted(); // It was meant for the request, and must not spoil the publisher's clean-up.
            due.cancel();
        }
    }
}
