package dev.chan.task;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Then;
import dev.chan.internal.OutsideFed;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * A signal to stop that passes down a tree and can take part in a select: Go's {@code context.Context}, together with
 * its cancel function.
 *
 * {@snippet :
 * try (Context ctx = Context.background().withTimeout(Duration.ofSeconds(2))) {
 *     String answer = Select.select(answers.onRecv(text -> text), ctx.onDone(() -> "too late"));
 * }
 * }
 *
 * <p>Close a context when its work is done, as Go's {@code defer cancel()} does. Until then its parent, and its timer
 * if it has one, keep it in memory. Cancelling interrupts nobody. Any thread may use a context.
 */
public final class Context implements AutoCloseable {
    private final @Nullable Context parent;
    // Its own or an ancestor's.
    private final boolean hasDeadline;
    // Never sent on. Its closing is the one instant at which the context counts as cancelled.
    private final Chan<Void> signal = Chan.unbuffered();
    private final RecvChan<Void> done = signal.recvOnly();

    private final Object lock = new Object();
    // Set once, under the lock, before the signal is closed.
    private volatile @Nullable Throwable cause;
    // Guarded by the lock. A child stays until it and all beneath it are cancelled.
    private final Set<Context> children = new HashSet<>();
    // Guarded by the lock.
    private @Nullable Future<?> timer;

    private Context(@Nullable Context parent, boolean hasDeadline) {
        this.parent = parent;
        this.hasDeadline = hasDeadline;
        if (hasDeadline) {
            OutsideFed.mark(signal);
        }
    }

    /**
     * Makes the root of a new tree: {@code context.Background()}. Unlike Go's it is not shared, so it can be cancelled
     * as any other context can.
     */
    public static Context background() {
        return new Context(null, false);
    }

    /** Makes a child, which is cancelled with this context or by itself: {@code context.WithCancel(ctx)}. */
    public Context withCancel() {
        return newChild(hasDeadline);
    }

    /**
     * Makes a child that is also cancelled, with a {@link TimeoutException} as its cause, once the timeout has passed:
     * {@code context.WithTimeout(ctx, timeout)}. With zero or less it is cancelled from the start.
     */
    public Context withTimeout(Duration timeout) {
        requireNonNull(timeout, "timeout");
        Context child = newChild(true);
        if (timeout.isPositive()) {
            child.startTimer(timeout);
        } else {
            child.expire(timeout);
        }
        return child;
    }

    /** Cancels with a {@link CancellationException} as the cause: {@code cancel()}. */
    public void cancel() {
        cancel(new Cancelled());
    }

    /**
     * Cancels this context and all beneath it before returning: {@code cancel(cause)}. One that is cancelled already
     * keeps its first cause.
     */
    public void cancel(Throwable cause) {
        requireNonNull(cause, "cause");
        // A list, not recursion: a chain of contexts may be deeper than the stack.
        List<Context> tree = new ArrayList<>();
        cancelAlone(cause, tree);
        for (int i = 0; i < tree.size(); i++) {
            Context descendant = tree.get(i);
            descendant.cancelAlone(requireNonNull(requireNonNull(descendant.parent).cause), tree);
        }
        // Leaves first, so that a second canceller still finds whatever the first has yet to reach.
        tree.reversed().forEach(Context::leaveParent);
        leaveParent();
    }

    /** The same as {@link #cancel()}: {@code defer cancel()}. */
    @Override
    public void close() {
        cancel();
    }

    /**
     * A channel that carries nothing and closes on cancellation: {@code ctx.Done()}. Wait for that with
     * {@link RecvChan#recvOrNull}, or test it with {@link RecvChan#isClosed}.
     */
    public RecvChan<Void> done() {
        return done;
    }

    /** Why it was cancelled, or null exactly as long as {@link #done} is open: {@code context.Cause(ctx)}. */
    public @Nullable Throwable cause() {
        return signal.isClosed() ? cause : null;
    }

    /** A select case that is ready once this context is cancelled: {@code case <-ctx.Done():}. */
    public <R extends @Nullable Object> Case<R> onDone(Then<R> then) {
        requireNonNull(then, "then");
        return done.onRecv(nothing -> then.get(), then);
    }

    private Context newChild(boolean childHasDeadline) {
        Context child = new Context(this, childHasDeadline);
        Throwable inherited;
        synchronized (lock) {
            inherited = cause;
            if (inherited == null) {
                children.add(child);
            }
        }
        if (inherited != null) {
            // Whoever set the cause may not have got this far, and a child must not be done before its parent.
            signal.close();
            child.cancel(inherited);
        }
        return child;
    }

    private void startTimer(Duration timeout) {
        Future<?> started = Deadlines.TIMERS.schedule(() -> expire(timeout), NANOSECONDS.convert(timeout), NANOSECONDS);
        synchronized (lock) {
            if (cause == null) {
                timer = started;
                return;
            }
        }
        started.cancel(false);
    }

    private void expire(Duration timeout) {
        cancel(new TimeoutException("the context's timeout of " + timeout + " has passed"));
    }

    /** Cancels this context, and adds its children to those still to do. */
    private void cancelAlone(Throwable reason, List<Context> toDo) {
        Future<?> running;
        synchronized (lock) {
            if (cause == null) {
                cause = reason;
            }
            toDo.addAll(children);
            running = timer;
            timer = null;
        }
        signal.close();
        if (running != null) {
            running.cancel(false);
        }
    }

    private void leaveParent() {
        if (parent != null) {
            synchronized (parent.lock) {
                parent.children.remove(this);
            }
        }
    }

    /** Nearly every context ends in a close() that nobody asks about, so this does without a stack trace. */
    private static final class Cancelled extends CancellationException {
        private static final long serialVersionUID = 1;

        Cancelled() {
            super("the context was cancelled");
        }

        @Override
        public synchronized Throwable fillInStackTrace() {
            return this;
        }
    }

    /**
     * One daemon thread for all deadlines, which is there only while some are pending. It is a platform thread, so that
     * goroutines which keep every carrier busy still see their deadline pass.
     */
    private static final class Deadlines {
        static final ScheduledExecutorService TIMERS = create();

        private static ScheduledExecutorService create() {
            var timers = new ScheduledThreadPoolExecutor(
                    1,
                    Thread.ofPlatform()
                            .name("chan-context-deadlines")
                            .daemon()
                            .inheritInheritableThreadLocals(false)
                            .factory());
            timers.setRemoveOnCancelPolicy(true);
            timers.setKeepAliveTime(10, SECONDS);
            timers.allowCoreThreadTimeOut(true);
            return timers;
        }
    }
}
