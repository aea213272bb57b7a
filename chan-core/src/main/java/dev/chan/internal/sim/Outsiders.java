package dev.chan.internal.sim;

import dev.chan.internal.time.SystemClock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.Timer;
import java.util.concurrent.ExecutorService;
import java.util.function.BooleanSupplier;

/**
 * What is known of threads outside the simulation that work for it. The agent records which pools and synchronizers the
 * program made, and each task that it handed to an older pool. Guarded by the scheduler's lock, except that what was
 * made has a lock of its own, for the reason that {@link Monitors} gives.
 */
final class Outsiders {
    /** A task that an older pool has yet to finish. */
    static final class Job {
        private final IdleTime age = new IdleTime();
        private final long handedOverAt;

        private Job(long handedOverAt) {
            this.handedOverAt = handedOverAt;
        }
    }

    // A job may itself wait for virtual time. So after the shorter wait the clock may keep pace with real time, which
    // is a race that the job would lose in a real run too. After the longer, it is free.
    private static final long SHORTEST_WAIT_FOR_A_JOB = 3_000_000_000L;
    private static final long LONGEST_WAIT_FOR_A_JOB = 30_000_000_000L;

    // What a whole run waits for threads of which it cannot tell when they have finished.
    private static final long WAIT_FOR_UNKNOWN_WORK = 250_000_000;

    private final Set<Object> madeInside = Collections.newSetFromMap(new IdentityHashMap<>());
    private final List<Object> pools = new ArrayList<>();
    private final Set<Job> jobs = new LinkedHashSet<>();

    private BooleanSupplier atWork = () -> false;
    private boolean hasWokenOne;
    private boolean involved;
    private long unknownWorkSince = -1;

    synchronized void created(Object object) {
        if (madeInside.add(object) && (object instanceof ExecutorService || object instanceof Timer)) {
            pools.add(object);
        }
    }

    /** The pool is to outlive the run, as one in a static field does. */
    synchronized void disown(Object pool) {
        madeInside.remove(pool);
    }

    synchronized boolean isOlder(Object object) {
        return !madeInside.contains(object);
    }

    /** The executors and timers that the program has made. */
    synchronized List<Object> pools() {
        List<Object> owned = new ArrayList<>();
        for (Object pool : pools) {
            if (!isOlder(pool)) {
                owned.add(pool);
            }
        }
        return owned;
    }

    /** Without the agent, this says whether other threads seem to be busy. */
    void watch(BooleanSupplier seemBusy) {
        atWork = seemBusy;
    }

    /** The program has started or woken such a thread, if {@code woken}, or else used something that one may serve. */
    void involve(boolean woken) {
        involved = true;
        hasWokenOne |= woken;
    }

    /** Whether one may yet wake a thread that looks stuck. */
    boolean areInvolved() {
        return involved;
    }

    private boolean mayBeAtWork() {
        return hasWokenOne || atWork.getAsBoolean();
    }

    Job begin(long now) {
        var job = new Job(now);
        jobs.add(job);
        involved = true;
        return job;
    }

    void finish(Job job) {
        jobs.remove(job);
    }

    boolean haveWork() {
        return !jobs.isEmpty();
    }

    /** With nobody ready: whether the clock may move to that time, or real work should first get the time to finish. */
    boolean letClockReach(long time) {
        for (Job job : jobs) {
            job.age.look();
        }
        for (Job job : jobs) {
            if (job.age.nanos()
                    < Math.clamp(time - job.handedOverAt, SHORTEST_WAIT_FOR_A_JOB, LONGEST_WAIT_FOR_A_JOB)) {
                return false;
            }
        }
        if (!mayBeAtWork()) {
            return true;
        }
        long now = SystemClock.nanos();
        unknownWorkSince = unknownWorkSince < 0 ? now : unknownWorkSince;
        return now - unknownWorkSince >= WAIT_FOR_UNKNOWN_WORK;
    }
}
