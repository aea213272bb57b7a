package dev.chan.agent.hooks;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Executors. A pool that the program makes needs nothing here, since its workers take part like any thread. The common pool
 * promises nothing about its threads, so each of its tasks gets a simulated thread of its own. Any other pool that is older
 * than the run stays outside, and its tasks are tracked by {@link OutsideJobs}.
 *
 * <p>A hook that returns true has done the work of the JDK's method that calls it.
 */
public final class Pools {
    private Pools() {}

    public static void created(Object object) {
        Participant self = Participants.simulated();
        if (self != null) {
            self.created(object);
        }
    }

    /** A library may make its one pool when that is first needed. In a static field it outlives the run, so it stays outside. */
    public static void storedInStaticField(@Nullable Object pool) {
        Participant self = Participants.simulated();
        if (self != null && pool != null) {
            self.disown(JdkInternals.unwrap(pool));
        }
    }

    /** An older pool's own code runs in real time, so the workers that it starts stay outside too. */
    public static void enter(Object pool) {
        Participant self = Participants.current();
        if (self != null && self.isOlder(pool)) {
            if (self.isSimulated()) {
                self.involveOutsiders(false);
            }
            self.enterRealTime();
        }
    }

    public static void exit(Object pool) {
        Participant self = Participants.current();
        if (self != null && self.isOlder(pool)) {
            self.exitRealTime();
        }
    }

    public static void beforeExecute(Object pool, @Nullable Object task) {
        Participant client = OutsideJobs.client();
        if (client != null && task != null && client.isOlder(pool)) {
            OutsideJobs.add(client, task);
        }
    }

    public static boolean submit(ForkJoinPool pool, @Nullable ForkJoinTask<?> task) {
        Participant client = OutsideJobs.client();
        if (client == null || task == null) {
            return false;
        }
        if (ForkJoinPool.commonPool().equals(pool)) {
            client.schedule(0, () -> JdkInternals.execute(task));
            return true;
        }
        if (!pool.getFactory().getClass().getName().startsWith("java.lang.VirtualThread") && !pool.isShutdown()) {
            beforeExecute(pool, task);
        }
        return false;
    }

    public static boolean fork(ForkJoinTask<?> task) {
        return Participants.isSimulated()
                && !(Thread.currentThread() instanceof ForkJoinWorkerThread)
                && submit(ForkJoinPool.commonPool(), task);
    }

    /** A single delay passes in virtual time, and then the older pool runs the task. A periodic task is left to the pool. */
    public static boolean schedule(ScheduledThreadPoolExecutor pool, RunnableScheduledFuture<?> task) {
        Participant client = OutsideJobs.client();
        if (client == null || task.isPeriodic() || !client.isOlder(pool) || pool.isShutdown()) {
            return false;
        }
        long delay = task.getDelay(TimeUnit.NANOSECONDS);
        if (delay > 0) {
            client.schedule(delay, () -> relay(client, pool, task));
        } else if (Participants.isSimulated()) {
            relay(client, pool, task);
        } else {
            OutsideJobs.add(client, task);
            return false;
        }
        return true;
    }

    /** The task is dated by the virtual clock, so the pool gets it inside another. */
    private static void relay(Participant client, ScheduledThreadPoolExecutor pool, RunnableScheduledFuture<?> task) {
        if (task.isDone()) {
            return;
        }
        OutsideJobs.add(client, task);
        Participants.enterRealTime();
        try {
            pool.execute(() -> OutsideJobs.run(task));
        } catch (RejectedExecutionException shutDown) {
            task.cancel(false);
            OutsideJobs.remove(task);
        } finally {
            Participants.exitRealTime();
        }
    }

    public static boolean orTimeout(CompletableFuture<?> future, long timeout, @Nullable TimeUnit unit) {
        Participant client = OutsideJobs.client();
        if (client == null || unit == null) {
            return false;
        }
        unlessDone(client, future, unit.toNanos(timeout), () -> future.completeExceptionally(new TimeoutException()));
        return true;
    }

    public static boolean completeOnTimeout(
            CompletableFuture<@Nullable Object> future, @Nullable Object value, long timeout, @Nullable TimeUnit unit) {
        Participant client = OutsideJobs.client();
        if (client == null || unit == null) {
            return false;
        }
        unlessDone(client, future, unit.toNanos(timeout), () -> future.complete(value));
        return true;
    }

    private static void unlessDone(Participant client, CompletableFuture<?> future, long nanos, Runnable action) {
        if (!future.isDone()) {
            Runnable cancel = client.schedule(nanos, action);
            var unused = future.whenComplete((value, failure) -> cancel.run());
        }
    }

    public static boolean executeLater(Executor executor, Runnable task, long delay, TimeUnit unit) {
        Participant client = OutsideJobs.client();
        if (client == null) {
            return false;
        }
        client.schedule(unit.toNanos(delay), () -> executor.execute(task));
        return true;
    }
}
