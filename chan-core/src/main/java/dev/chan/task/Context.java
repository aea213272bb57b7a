package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Case;
import dev.chan.RecvChan;
import dev.chan.Then;
import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.task.Cancellation;
import dev.chan.internal.task.ContextNode;
import dev.chan.internal.task.Scope;
import dev.chan.internal.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * A signal to stop that passes down a tree and can take part in a select: Go's {@code context.Context}, together with
 * its cancel function.
 *
 * {@snippet :
 * try (Context ctx = Context.background().withTimeout(Duration.ofSeconds(2))) {
 *     WaitGroup.run(ctx, group -> group.go(() -> fetch(page))); // interrupted after two seconds
 * }
 * }
 *
 * <p>Close a context when its work is done, as Go's {@code defer cancel()} does. Until then its parent, and its timer
 * if it has one, keep it in memory. Cancelling closes {@link #done}, and interrupts only the groups and pipelines that
 * were given the context. Any thread may use a context.
 */
public final class Context implements AutoCloseable {
    /**
     * Names a value that contexts carry. Keys are told apart by identity, so keep each in a constant.
     *
     * @param <T> the type of the value
     */
    @SuppressWarnings("UnusedTypeParameter") // It types withValue and value.
    public static final class Key<T> {
        private final String name;

        /** Makes a key. The name is only for {@link #toString}. */
        public Key(String name) {
            this.name = requireNonNull(name, "name");
        }

        @Override
        public String toString() {
            return name;
        }
    }

    /** A list of values, newest first. */
    private record Binding(
            Key<?> key, Object value, @Nullable Binding older) {}

    private final ContextNode node;
    private final @Nullable Instant deadline;
    private final @Nullable Binding values;

    // The call of WaitGroup.run whose context this is, if any.
    private final @Nullable Scope scope;

    // Written in races, all with equal views.
    private @Nullable RecvChan<Void> done;

    Context(ContextNode node) {
        this(node, null, null);
    }

    private Context(ContextNode node, @Nullable Instant deadline, @Nullable Binding values) {
        this(node, deadline, values, null);
    }

    private Context(ContextNode node, @Nullable Instant deadline, @Nullable Binding values, @Nullable Scope scope) {
        this.scope = scope;
        this.node = node;
        this.deadline = deadline;
        this.values = values;
    }

    /**
     * Makes the root of a new tree: {@code context.Background()}. Unlike Go's it is not shared, so it can be cancelled
     * as any other context can.
     */
    public static Context background() {
        return new Context(ContextNode.root());
    }

    /** Makes a child, which is cancelled with this context or by itself: {@code context.WithCancel(ctx)}. */
    public Context withCancel() {
        return new Context(node.child(), deadline, values);
    }

    /**
     * Makes a child that is also cancelled, with a {@link TimeoutException} as its cause, once the timeout has passed:
     * {@code context.WithTimeout(ctx, timeout)}. With zero or less it is cancelled from the start.
     */
    public Context withTimeout(Duration timeout) {
        requireNonNull(timeout, "timeout");
        Clock clock = SchedulerHook.currentClock();
        Instant now = clock.instant();
        long seconds = timeout.toSeconds();
        Instant at = seconds >= Instant.MAX.getEpochSecond() - now.getEpochSecond() - 1
                ? Instant.MAX
                : seconds <= Instant.MIN.getEpochSecond() - now.getEpochSecond() ? Instant.MIN : now.plus(timeout);
        return endingAt(at, node.child(timeout, timeout, clock));
    }

    /**
     * As {@link #withTimeout}, for the time that is left until an instant: {@code context.WithDeadline(ctx, at)}. Setting
     * the system's clock afterwards does not move it.
     */
    public Context withDeadline(Instant at) {
        requireNonNull(at, "at");
        Clock clock = SchedulerHook.currentClock();
        return endingAt(at, node.child(Duration.between(clock.instant(), at), at, clock));
    }

    private Context endingAt(Instant at, ContextNode child) {
        return new Context(child, deadline != null && deadline.isBefore(at) ? deadline : at, values);
    }

    /**
     * Makes a child that also carries a value: {@code context.WithValue(ctx, key, value)}. It need not be closed unless its
     * {@link #done} channel has been used, so {@code withValue(..).withTimeout(..)} needs only one {@code try}.
     */
    public <T> Context withValue(Key<T> key, T value) {
        var binding = new Binding(requireNonNull(key, "key"), requireNonNull(value, "value"), values);
        return new Context(node.valueChild(), deadline, binding);
    }

    /**
     * Makes a new root that has this context's values, but neither its deadline nor its cancellation:
     * {@code context.WithoutCancel(ctx)}. It is for cleaning up after this one is done.
     */
    public Context withoutCancel() {
        return new Context(ContextNode.root(), null, values);
    }

    /** The value nearest to this context for the key: {@code ctx.Value(key)}. */
    @SuppressWarnings("unchecked") // withValue took it as a T.
    public <T> Optional<T> value(Key<T> key) {
        if (requireNonNull(key, "key") == ContextNode.KEY) {
            return Optional.of((T) node);
        }
        for (Binding binding = values; binding != null; binding = binding.older()) {
            if (binding.key() == key) {
                return Optional.of((T) binding.value());
            }
        }
        return Optional.empty();
    }

    /** The earliest deadline of this context and those above it: {@code ctx.Deadline()}. */
    public Optional<Instant> deadline() {
        return Optional.ofNullable(deadline);
    }

    /** Cancels with a {@link java.util.concurrent.CancellationException} as the cause: {@code cancel()}. */
    public void cancel() {
        cancel(new Cancellation("the context was cancelled"));
    }

    /**
     * Cancels this context and all beneath it before returning: {@code cancel(cause)}. One that is cancelled already
     * keeps its first cause.
     */
    public void cancel(Throwable cause) {
        cancel(new Cancellation(requireNonNull(cause, "cause")));
    }

    private void cancel(Cancellation why) {
        beforeStep("cancel");
        if (scope != null) {
            scope.noteCanceller();
        }
        node.cancel(why);
        SchedulerHook.afterStep();
    }

    /** The same as {@link #cancel()}: {@code defer cancel()}. */
    @Override
    public void close() {
        cancel();
    }

    /** A channel that carries nothing and closes on cancellation, for a select: {@code ctx.Done()}. */
    public RecvChan<Void> done() {
        RecvChan<Void> view = done;
        if (view == null) {
            view = node.signal().recvOnly();
            done = view;
        }
        return view;
    }

    /** Whether it has been cancelled: {@code ctx.Err() != nil}. */
    public boolean isDone() {
        return cause() != null;
    }

    /** Waits until it is cancelled: {@code <-ctx.Done()}. */
    public void await() throws InterruptedException {
        done().recvOrNull();
    }

    /** Why it was cancelled, or null exactly as long as {@link #done} is open: {@code context.Cause(ctx)}. */
    public @Nullable Throwable cause() {
        beforeStep("isDone");
        return causeNow();
    }

    /** A select case that is ready once this context is cancelled: {@code case <-ctx.Done():}. */
    public <R extends @Nullable Object> Case<R> onDone(Then<R> then) {
        requireNonNull(then, "then");
        return done().onRecv(Context::neverCalled, then);
    }

    /**
     * Runs a task on a goroutine once this context is cancelled, at once if it has been: {@code context.AfterFunc(ctx,
     * task)}. The goroutine starts now, as with {@link Go#go}, and waits; stopping the registration ends it.
     */
    public Registration afterDone(Task task) {
        return Registration.after(done(), task);
    }

    /** Says its deadline, and why it was cancelled. It leaves out its values, which may be secret. */
    @Override
    public String toString() {
        Throwable cause = causeNow();
        return "Context[" + (deadline == null ? "no deadline" : "deadline " + deadline) + ", "
                + (cause == null ? "not done" : "done: " + cause) + "]";
    }

    ContextNode node() {
        return node;
    }

    /** The context of a group that has been made beneath this one. */
    Context childFor(Scope child) {
        return new Context(child.group().context(), deadline, values, child);
    }

    private @Nullable Throwable causeNow() {
        Cancellation why = node.cancellation();
        return why == null ? null : why.cause();
    }

    private void beforeStep(String operation) {
        if (SchedulerHook.current() != null) {
            SchedulerHook.beforeStep(operation, AbstractChannel.of(done()));
        }
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // It never returns.
    private static <R extends @Nullable Object> R neverCalled(Void nothing) {
        throw new AssertionError("nothing is sent on a context's channel");
    }
}
