package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.RecvChan;
import dev.chan.SendChan;
import dev.chan.Time;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.internal.diagnostics.DeadlockDetector;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.task.Decorators;
import dev.chan.internal.task.Goroutine;
import dev.chan.internal.task.GoroutineExecutor;
import dev.chan.internal.task.Permits;
import dev.chan.internal.task.Run;
import dev.chan.internal.task.Runs;
import dev.chan.internal.task.Scope;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Starts goroutines, and runs a program made of them.
 *
 * {@snippet :
 * Go.run(() -> {
 *     Chan<String> greetings = Chan.unbuffered();
 *     Go.go(() -> greetings.send("hello"));
 *     System.out.println(greetings.recv());
 * });
 * }
 */
public final class Go {
    private Go() {}

    /**
     * Starts a task on a new virtual thread: {@code go task()}.
     *
     * <p>Beneath {@link #run} the goroutine belongs to that run, and ends it by throwing. Elsewhere its exception goes
     * to the {@linkplain Thread.UncaughtExceptionHandler uncaught exception handler}. To stop the goroutine, interrupt
     * the returned thread: ending by an interrupt is no failure.
     */
    public static Thread go(Task task) {
        return Goroutine.go(Watched.UNNAMED, task, task);
    }

    /** As {@link #go(Task)}, with a name for its thread and for reports. */
    public static Thread go(String name, Task task) {
        return Goroutine.go(Goroutine.checkName(name), task, task);
    }

    /**
     * Runs a task on a goroutine after a delay: {@code time.AfterFunc(delay, task)}. The goroutine starts now, as with
     * {@link #go(Task)}, and waits; stopping the registration ends it.
     */
    public static Registration after(Duration delay, Task task) {
        return Registration.after(Time.after(delay), task);
    }

    /**
     * An executor that runs each task on a new goroutine. It is for work whose tasks must not stop each other, and for code
     * that is typed against {@code Executor}.
     *
     * <p>A failure goes to the task's future or, with {@code execute}, to the uncaught exception handler. The goroutines
     * belong to the {@linkplain #run run} in which the executor was made, for as long as that is going.
     */
    public static ExecutorService newExecutor() {
        return newExecutor(Permits.UNLIMITED);
    }

    /**
     * As {@link #newExecutor()}, with at most {@code limit} tasks at once. Further ones wait in a queue that has no bound,
     * and {@code shutdownNow} returns those.
     *
     * @throws IllegalArgumentException if the limit is below 1
     */
    public static ExecutorService newExecutor(int limit) {
        return new GoroutineExecutor(limit);
    }

    /**
     * Runs a program on a new goroutine and waits for it: {@code func main()}.
     *
     * <p>Goroutines started beneath {@code main} belong to the run. However the run ends, they are interrupted and
     * waited for. One that ignores the interrupt is left behind, once five seconds pass in which none ends. A goroutine
     * that a pool's worker starts may be another's, and is never stopped.
     *
     * <p>If all goroutines stay blocked for five seconds while something else in the JVM might still wake one, the run
     * logs its report once, as a warning, and goes on waiting.
     *
     * <p>Any number of runs may go on side by side. A run inside another is deadlocked only when the goroutines around
     * it cannot help it either.
     *
     * @throws TaskFailedException if {@code main} or another goroutine throws
     * @throws DeadlockException if all goroutines are blocked on channels or wait groups, and nothing is known that
     *     could wake one. Threads created before the run are not known: see {@link #fedFromOutside}.
     * @throws InterruptedException if the caller is interrupted, which ends the run
     */
    public static void run(Task main) throws InterruptedException {
        Run.execute(main, main, Run.Leaks.ALLOWED, DeadlockDetector.POLL_INTERVAL);
    }

    /** As {@link #run}, and returns what {@code main} returned, which may be null. */
    public static <T extends @Nullable Object> T call(Callable<? extends T> main) throws InterruptedException {
        requireNonNull(main, "main");
        var result = new AtomicReference<@Nullable T>();
        Run.execute(() -> result.set(main.call()), main, Run.Leaks.ALLOWED, DeadlockDetector.POLL_INTERVAL);
        return Scope.<T>asResult(result.get());
    }

    /**
     * As {@link #run}, and checks that {@code main} leaves no goroutine blocked. Those that are still busy when it
     * returns get a second or more to finish before they are interrupted.
     *
     * @throws GoroutineLeakException if a goroutine stays blocked on a channel or wait group with no timer to wake it,
     *     or ignores its interrupt
     */
    public static void runWithoutLeaks(Task main) throws InterruptedException {
        Run.execute(main, main, Run.Leaks.REPORTED, DeadlockDetector.POLL_INTERVAL);
    }

    /**
     * Describes every live goroutine, in a run or not: its name, its state, the channel that it waits on and its line.
     * Like ones share an entry. The goroutines go on meanwhile, so it is no snapshot.
     */
    public static String dump() {
        return Runs.dump();
    }

    /**
     * Has the decorator wrap the task of every goroutine that the library starts from now on, in the whole JVM: a run's
     * main and a pipeline's stages too. It is called on the starting thread, so it can take a logging context, a trace or
     * a scoped value from there, and have the task that it returns put that in place. Of several, the oldest is outermost.
     *
     * @return closing it removes the decorator
     */
    public static Registration decorate(UnaryOperator<Task> decorator) {
        return new Registration(Decorators.add(requireNonNull(decorator, "decorator")));
    }

    /**
     * Says that a thread outside the run sends on this channel or closes it, so that waiting on it is never a deadlock
     * or a leak. It holds for the channel and all its views, in every run; and for a context's {@link Context#done done},
     * also for the contexts beneath it.
     *
     * @return the same channel
     */
    public static <C extends RecvChan<?>> C fedFromOutside(C channel) {
        return OutsideFed.mark(requireNonNull(channel, "channel"));
    }

    /**
     * As {@link #fedFromOutside}, for a channel that a thread outside the run receives from.
     *
     * @return the same channel
     */
    public static <C extends SendChan<?>> C drainedFromOutside(C channel) {
        return OutsideFed.mark(requireNonNull(channel, "channel"));
    }

    /**
     * Says that threads outside the caller's run may wake any of its goroutines, so that it never reports a deadlock.
     * This is for channels that cannot be named one by one, such as those that travel in other channels. Outside a
     * run it does nothing.
     */
    public static void expectOutsideThreads() {
        Run.expectOutsideThreads();
    }
}
