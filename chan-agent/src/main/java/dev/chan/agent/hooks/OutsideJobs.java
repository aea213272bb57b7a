package dev.chan.agent.hooks;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The tasks that simulations have handed to older pools, from then until they have run. What such a task hands on counts as
 * its simulation's doing too, so a chain of them has no gap in which the clock could move.
 */
public final class OutsideJobs {
    private record Job(Participant client, Runnable whenDone) {}

    private record Running(Object task, Job job, @Nullable Running outer) {}

    // Guarded by the class's lock. One task may be handed over several times.
    private static final IdentityHashMap<Object, Deque<Job>> QUEUED = new IdentityHashMap<>();

    private static final ThreadLocal<@Nullable Running> RUNNING = new ThreadLocal<>();

    // Those queued or running. Written under the class's lock. While it is 0, other pools' tasks cost one read of it.
    private static volatile int unfinished;

    private OutsideJobs() {}

    /** The simulated thread for which the caller acts: itself, or the one whose task it runs. */
    static @Nullable Participant client() {
        Participant self = Participants.current();
        if (self != null) {
            return self.isSimulated() ? self : null;
        }
        Running running = unfinished == 0 ? null : RUNNING.get();
        return running == null ? null : running.job().client();
    }

    static void add(Participant client, Object task) {
        var job = new Job(client, client.beginOutsideJob());
        synchronized (OutsideJobs.class) {
            QUEUED.computeIfAbsent(task, unused -> new ArrayDeque<>()).add(job);
            count(1);
        }
    }

    /** The pool has refused the task, or has been asked to drop it. */
    public static void remove(Object task) {
        Job job = unfinished == 0 ? null : take(task);
        if (job != null) {
            finish(job);
        }
    }

    public static void run(Runnable task) {
        beforeRun(task);
        try {
            task.run();
        } finally {
            afterRun(task);
        }
    }

    public static void beforeRun(Object task) {
        Job job = unfinished == 0 ? null : take(task);
        if (job != null) {
            RUNNING.set(new Running(task, job, RUNNING.get()));
        }
    }

    @SuppressWarnings("ReferenceEquality") // A task's own equals is the program's code.
    public static void afterRun(Object task) {
        Running running = unfinished == 0 ? null : RUNNING.get();
        if (running != null && running.task() == task) {
            RUNNING.set(running.outer());
            finish(running.job());
        }
    }

    private static synchronized @Nullable Job take(Object task) {
        Deque<Job> jobs = QUEUED.get(task);
        if (jobs == null) {
            return null;
        }
        if (jobs.size() == 1) {
            QUEUED.remove(task);
        }
        return jobs.remove();
    }

    private static void finish(Job job) {
        count(-1);
        job.whenDone().run();
    }

    private static synchronized void count(int change) {
        unfinished += change;
    }
}
