package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.RecvChan;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.task.FirstSuccess;
import dev.chan.internal.task.ForkedTask;
import dev.chan.internal.task.Goroutine;
import dev.chan.internal.task.Group;
import dev.chan.internal.task.Permits;
import dev.chan.internal.task.Scope;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * Tasks that are waited for together and fail together: Go's {@code sync.WaitGroup} and {@code errgroup.Group}. With a
 * limit it is a worker pool.
 *
 * {@snippet :
 * WaitGroup.run(ctx, 8, group -> {
 *     for (URI page : pages) {
 *         group.go(() -> fetch(page));
 *     }
 * });
 * }
 *
 * <p>Any thread may use a group, and its tasks may add further tasks. Under a limit those are queued, and the task
 * goes on; anyone else waits for a slot.
 *
 * <p>Prefer {@link #run} and {@link #call}. A group made with {@code new} stops its tasks at a failure, but not the code
 * that feeds it. It can be used again after {@link #await()} has returned. A failure that neither {@code await} nor
 * {@code close} is there to throw is reported when the {@linkplain Go#run run} ends, or else to the uncaught exception
 * handler once the group is garbage. If the group is handed more work meanwhile, it logs one warning.
 */
public final class WaitGroup implements AutoCloseable {
    /** The body of {@link #run}. */
    @FunctionalInterface
    public interface Body {
        /** Starts the tasks, and may work beside them. */
        void run(WaitGroup group) throws Exception;
    }

    /**
     * The body of {@link #call}.
     *
     * @param <R> the type of the result
     */
    @FunctionalInterface
    public interface ValueBody<R extends @Nullable Object> {
        /** Starts the tasks, and gives the result. */
        R call(WaitGroup group) throws Exception;
    }

    private final Group group;
    private final Context context;

    /** Makes a group that runs any number of tasks at once: {@code var wg sync.WaitGroup}. */
    public WaitGroup() {
        this(Permits.UNLIMITED);
    }

    /**
     * Makes a group that runs at most {@code limit} tasks at once: {@code g.SetLimit(limit)}.
     *
     * @throws IllegalArgumentException if the limit is below 1
     */
    public WaitGroup(int limit) {
        group = new Group(limit);
        context = new Context(group.context());
    }

    private WaitGroup(Group group, Context context) {
        this.group = group;
        this.context = context;
    }

    /**
     * Runs the body on the calling thread with a new group, and waits for it and for all the tasks:
     * {@code g, ctx := errgroup.WithContext(parent)}, and {@code g.Wait()}. No task is alive afterwards.
     *
     * <p>The first failure, of a task or of the body, interrupts the other tasks and the body, and no further task starts.
     * Cancelling {@code parent} does the same. So does cancelling the group's {@link #context}, but a body that does so itself and
     * returns has succeeded: that is how to take the first answer and stop the rest. An interrupt that the group made never
     * remains on the caller. It watches for no deadlock, so any thread may serve its channels.
     *
     * @throws TaskFailedException if a task or the body failed. Its cause is the root failure, at whatever depth.
     * @throws CancellationException if it was cancelled. Its cause is the context's.
     * @throws InterruptedException if the caller was interrupted, which stops the tasks
     */
    public static void run(Context parent, Body body) throws InterruptedException {
        run(parent, Permits.UNLIMITED, body);
    }

    /**
     * As {@link #run(Context, Body)}, with at most {@code limit} tasks at once. The body takes no slot.
     *
     * @throws IllegalArgumentException if the limit is below 1
     */
    public static void run(Context parent, int limit, Body body) throws InterruptedException {
        requireNonNull(body, "body");
        call(parent, limit, group -> {
            body.run(group);
            return true;
        });
    }

    /** As {@link #run(Context, Body)}, and returns what the body returned. */
    public static <R extends @Nullable Object> R call(Context parent, ValueBody<R> body) throws InterruptedException {
        return call(parent, Permits.UNLIMITED, body);
    }

    /** As {@link #run(Context, int, Body)}, and returns what the body returned. */
    public static <R extends @Nullable Object> R call(Context parent, int limit, ValueBody<R> body)
            throws InterruptedException {
        requireNonNull(parent, "parent");
        requireNonNull(body, "body");
        var scope = new Scope(parent.node(), limit);
        return scope.call(() -> body.call(new WaitGroup(scope.group(), parent.childFor(scope))));
    }

    /**
     * Runs all the tasks at once, and returns the result of the first that succeeds, after stopping the others and waiting
     * for them. What those throw does not spoil it, though an {@link Error} goes to the uncaught exception handler.
     *
     * @throws TaskFailedException if all fail. One failure is its cause, and it suppresses the others.
     * @throws CancellationException if {@code parent} is cancelled before one has succeeded
     * @throws IllegalArgumentException if there is no task
     * @throws InterruptedException if the caller was interrupted, which stops the tasks
     */
    public static <T extends @Nullable Object> T first(Context parent, List<? extends Callable<? extends T>> tasks)
            throws InterruptedException {
        return FirstSuccess.<T>call(requireNonNull(parent, "parent").node(), requireNonNull(tasks, "tasks"));
    }

    /**
     * Starts a task on a goroutine, after waiting for a free slot if there is a limit: {@code wg.Go(task)}. In a group
     * made with {@code new}, tasks that come after a failure start out interrupted.
     *
     * @throws IllegalStateException if the group is closed
     * @throws CancellationException if the group of a {@link #run} is stopping
     * @throws InterruptedException if interrupted, in which case the task has not been started
     */
    public void go(Task task) throws InterruptedException {
        group.go(Watched.UNNAMED, task);
    }

    /** As {@link #go(Task)}, with a name for its thread and for reports. */
    public void go(String name, Task task) throws InterruptedException {
        group.go(Goroutine.checkName(name), task);
    }

    /** As {@link #go(Task)}, but returns false if no slot is free: {@code g.TryGo(task)}. */
    public boolean tryGo(Task task) {
        return group.tryGo(task);
    }

    /** As {@link #go(Task)}, for a task with a result. If it throws, it fails the group as any task does. */
    public <T extends @Nullable Object> Fork<T> fork(Callable<? extends T> task) throws InterruptedException {
        return new Fork<>(ForkedTask.<T>start(group, task));
    }

    /**
     * Starts a task that serves the others, such as a heartbeat. It is interrupted and waited for when the body and the other
     * tasks have ended; in a group made with {@code new}, by {@link #await()} or {@link #close}. It does not count towards the
     * limit, nor for {@link #done}. If it throws, it fails the group as any task does.
     */
    public void background(Task task) throws InterruptedException {
        group.background(task);
    }

    /**
     * Waits until all tasks have ended: {@code wg.Wait()}. The first one that throws has the others interrupted.
     *
     * @throws TaskFailedException if a task has failed, now or earlier
     * @throws CancellationException if the group's {@link #context} was cancelled for another reason
     * @throws IllegalStateException if called by one of the group's own tasks
     * @throws InterruptedException if interrupted; the tasks go on
     */
    public void await() throws InterruptedException {
        group.await(null);
    }

    /** As {@link #await()}, but returns false if tasks still run after the timeout. They go on. */
    public boolean await(Duration timeout) throws InterruptedException {
        return group.await(requireNonNull(timeout, "timeout"));
    }

    /**
     * A channel that carries nothing, and closes when no task is running. It is closed already if none is now, so ask for
     * it after starting them. It tells of no failure: call {@link #await()} afterwards.
     */
    public RecvChan<Void> done() {
        return group.done();
    }

    /**
     * The group's context. It is cancelled at the first failure, with that as its cause, and when the group is closed.
     * Cancelling it stops the group.
     */
    public Context context() {
        return context;
    }

    /**
     * Interrupts the tasks that still run, and waits until their threads are dead. An interrupt does not cut this
     * short, and is kept. Ending by the interrupt is no failure of a task. A second call does nothing.
     *
     * @throws TaskFailedException for failures that {@link #await()} has not thrown
     * @throws IllegalStateException if called by one of the group's own tasks, or inside {@link #run}
     */
    @Override
    public void close() {
        group.close();
    }
}
