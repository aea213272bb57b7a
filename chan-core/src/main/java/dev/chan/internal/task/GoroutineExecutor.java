package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvResult;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.time.Nanos;
import dev.chan.task.Task;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The executor of {@code Go.newExecutor}: a goroutine for each task. It is shut down when its set is sealed, and has
 * terminated when that is empty too.
 *
 * <p>Every wait is on a channel and by the caller's clock, so that a deadlock detector and a simulation see it. That is why
 * it does not extend {@code AbstractExecutorService}, whose bulk methods wait on a lock and by the system's clock.
 */
public final class GoroutineExecutor implements ExecutorService {
    private final class Job extends Permits.Waiter implements Task, Goroutine.Supervisor {
        private final Runnable command;
        private final Goroutine goroutine;

        Job(Runnable command, Object origin, @Nullable Run run) {
            this.command = command;
            this.goroutine = new Goroutine(Watched.UNNAMED, this, origin, run, this);
        }

        @Override
        public TaskSet siblings() {
            return tasks;
        }

        @Override
        boolean grant() {
            goroutine.start();
            return true;
        }

        @Override
        public void run() {
            command.run();
        }

        @Override
        public void ended(Goroutine self, @Nullable Throwable thrown) {
            try {
                if (command instanceof Result<?> result) {
                    result.abandon(thrown);
                } else if (thrown != null && !wasStopped(self.owningRun(), thrown)) {
                    Failures.reportUncaught(thrown);
                }
            } finally {
                if (permits != null) {
                    permits.release(null);
                }
            }
        }
    }

    private final class Result<T extends @Nullable Object> extends FutureTask<T> {
        private final Chan<Void> ended = tasks.newSignal("future");
        private final @Nullable Chan<Future<T>> finishers;

        Result(Callable<T> task, @Nullable Chan<Future<T>> finishers) {
            super(task);
            this.finishers = finishers;
        }

        /** A decorator may have thrown, or returned, without running the task. */
        void abandon(@Nullable Throwable thrown) {
            if (!super.isDone()) {
                setException(thrown != null ? thrown : new CancellationException("the task never ran"));
            } else if (thrown != null) {
                Failures.reportUncaught(thrown);
            }
        }

        @Override
        protected void done() {
            ended.close();
            if (finishers != null) {
                finishers.trySend(this);
            }
        }

        @Override
        public boolean isDone() {
            SchedulerHook.beforeStep("isDone", null);
            return super.isDone();
        }

        @Override
        public T get() throws InterruptedException, ExecutionException {
            await(Nanos.NEVER);
            return super.get();
        }

        @Override
        public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
            if (!await(deadlineAfter(timeout, unit))) {
                throw new TimeoutException();
            }
            return super.get();
        }

        boolean await(long deadline) throws InterruptedException {
            return isDone() || !(receive(ended, deadline) instanceof RecvResult.Empty);
        }
    }

    private final TaskSet tasks = new TaskSet();
    private final @Nullable Permits permits;
    private final Chan<Void> shutDown = tasks.newSignal("executor");
    private final @Nullable Run madeIn = CurrentTask.run();

    public GoroutineExecutor(int limit) {
        Permits.checkLimit(limit);
        permits = limit == Permits.UNLIMITED ? null : new Permits(limit);
        tasks.noteUser(madeIn);
    }

    @Override
    public void execute(Runnable command) {
        accept(requireNonNull(command, "command"), command);
    }

    @Override
    public Future<?> submit(Runnable task) {
        return accept(new Result<>(Executors.callable(task), null), task);
    }

    @Override
    public <T extends @Nullable Object> Future<T> submit(Runnable task, T result) {
        return accept(new Result<>(Executors.callable(task, result), null), task);
    }

    @Override
    public <T extends @Nullable Object> Future<T> submit(Callable<T> task) {
        return accept(new Result<>(task, null), task);
    }

    private <C extends Runnable> C accept(C command, Object origin) {
        SchedulerHook.beforeStep("go", null);
        Run caller = CurrentTask.run();
        Run run = runFor(caller);
        tasks.noteUser(caller);
        tasks.noteUser(run);
        var job = new Job(command, origin, run);
        if (!tasks.add(job.goroutine, false)) {
            throw new RejectedExecutionException("the executor has been shut down");
        }
        if (permits == null) {
            job.grant();
        } else {
            permits.acquire(job, false);
        }
        SchedulerHook.afterStep();
        return command;
    }

    /** A run that only hands the executor a task must not stop that task by ending. But nothing leaves a simulation. */
    private @Nullable Run runFor(@Nullable Run caller) {
        if (caller != null && caller.isSimulated()) {
            return caller.outermost();
        }
        return madeIn == null || madeIn.isOver() || madeIn.isSimulated() ? null : madeIn;
    }

    private boolean wasStopped(@Nullable Run run, Throwable thrown) {
        Cancellation stop = tasks.cancellation();
        return (stop != null && stop.explains(thrown)) || (run != null && run.explains(thrown));
    }

    // Many at once.

    @Override
    public <T extends @Nullable Object> List<Future<T>> invokeAll(Collection<? extends Callable<T>> all)
            throws InterruptedException {
        return invokeAll(all, Long.MAX_VALUE, TimeUnit.NANOSECONDS);
    }

    @Override
    public <T extends @Nullable Object> List<Future<T>> invokeAll(
            Collection<? extends Callable<T>> all, long timeout, TimeUnit unit) throws InterruptedException {
        long deadline = deadlineAfter(timeout, unit);
        List<Result<T>> results = new ArrayList<>();
        try {
            List.copyOf(all).forEach(task -> results.add(accept(new Result<>(task, null), task)));
            for (Result<T> result : results) {
                if (!result.await(deadline)) {
                    break;
                }
            }
            return new ArrayList<>(results);
        } finally {
            cancelAll(results);
        }
    }

    @Override
    public <T extends @Nullable Object> T invokeAny(Collection<? extends Callable<T>> all)
            throws InterruptedException, ExecutionException {
        try {
            return invokeAny(all, Long.MAX_VALUE, TimeUnit.NANOSECONDS);
        } catch (TimeoutException e) {
            throw new AssertionError("a wait with no deadline timed out", e);
        }
    }

    @Override
    public <T extends @Nullable Object> T invokeAny(Collection<? extends Callable<T>> all, long timeout, TimeUnit unit)
            throws InterruptedException, ExecutionException, TimeoutException {
        long deadline = deadlineAfter(timeout, unit);
        if (all.isEmpty()) {
            throw new IllegalArgumentException("invokeAny needs at least one task");
        }
        Chan<Future<T>> finishers = tasks.servedByMembers(Chan.unbounded());
        List<Result<T>> results = new ArrayList<>();
        try {
            List.copyOf(all).forEach(task -> results.add(accept(new Result<>(task, finishers), task)));
            ExecutionException last = null;
            for (int i = 0; i < results.size(); i++) {
                if (!(receive(finishers, deadline) instanceof RecvResult.Value<Future<T>>(Future<T> next))) {
                    throw new TimeoutException();
                }
                try {
                    return next.get();
                } catch (ExecutionException failed) {
                    last = failed;
                } catch (CancellationException cancelled) {
                    last = new ExecutionException(cancelled);
                }
            }
            throw requireNonNull(last);
        } finally {
            cancelAll(results);
        }
    }

    /** Last first, so that no slot which this frees goes to one that is about to be cancelled. */
    private static void cancelAll(List<? extends Future<?>> futures) {
        futures.reversed().forEach(future -> future.cancel(true));
    }

    // Shutting down.

    @Override
    public void shutdown() {
        tasks.noteUser(CurrentTask.run());
        tasks.seal();
        shutDown.close();
    }

    @Override
    public List<Runnable> shutdownNow() {
        shutdown();
        var why = new Cancellation("the executor was shut down");
        List<Runnable> neverStarted = new ArrayList<>();
        for (Permits.Waiter waiter : permits == null ? List.<Permits.Waiter>of() : permits.withdrawAll()) {
            Job job = (Job) waiter;
            neverStarted.add(job.command);
            job.goroutine.discard(why.cause());
        }
        tasks.stop(why);
        return neverStarted;
    }

    @Override
    public boolean isShutdown() {
        SchedulerHook.beforeStep("isShutdown", null);
        return tasks.isSealed();
    }

    @Override
    public boolean isTerminated() {
        return isShutdown() && tasks.isEmpty();
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        long deadline = deadlineAfter(timeout, unit);
        tasks.noteUser(CurrentTask.run());
        return (isShutdown() || receive(shutDown, deadline) instanceof RecvResult.Closed) && tasks.await(deadline);
    }

    @Override
    public void close() {
        shutdown();
        try {
            tasks.await();
        } catch (InterruptedException e) {
            // Nobody is handed the tasks that never started, so their futures must not wait for them.
            shutdownNow().stream().filter(Result.class::isInstance).forEach(task -> ((Future<?>) task).cancel(false));
            StopState.finishInterrupted(tasks::await);
        }
    }

    private <V> RecvResult<V> receive(Chan<V> channel, long deadline) throws InterruptedException {
        tasks.noteUser(CurrentTask.run());
        return channel.tryRecv(Duration.ofNanos(Deadlines.remaining(deadline)));
    }

    private static long deadlineAfter(long timeout, TimeUnit unit) {
        return Deadlines.after(Math.clamp(unit.toNanos(timeout), 0, Nanos.FOREVER));
    }
}
