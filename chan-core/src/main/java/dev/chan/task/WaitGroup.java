package dev.chan.task;

import dev.chan.Chan;
import dev.chan.internal.OutsideFed;
import java.lang.ref.Cleaner;
import org.jspecify.annotations.Nullable;

/**
 * Tasks that are waited for together and fail together: Go's {@code sync.WaitGroup} and {@code errgroup.Group}. With a
 * limit it is a worker pool.
 *
 * {@snippet :
 * try (WaitGroup workers = new WaitGroup(8)) {
 *     for (URI page : pages) {
 *         workers.go(() -> fetch(page));
 *     }
 *     workers.await();
 * }
 * }
 *
 * <p>Any thread may use a group, and its tasks may add further tasks. It can be used again after {@link #await} has
 * returned. A failure that neither {@code await} nor {@code close} is there to throw is reported when the
 * {@linkplain Go#run run} ends, or else to the uncaught exception handler once the group is garbage.
 */
public final class WaitGroup implements AutoCloseable {
    private static final int UNLIMITED = Integer.MAX_VALUE;

    private final Crew crew = new Crew();
    private final Failures failures = new Failures();
    private final Goroutine.Supervisor supervisor = this::ended;
    // Holds one element for each running task. Null if there is no limit.
    private final @Nullable Chan<Boolean> places;

    // These three are guarded by the lock.
    private final Object lock = new Object();
    private boolean closed;
    private boolean used;
    private @Nullable Run firstUsedIn;

    /** Makes a group that runs any number of tasks at once: {@code var wg sync.WaitGroup}. */
    public WaitGroup() {
        this(UNLIMITED);
    }

    /**
     * Makes a group that runs at most {@code limit} tasks at once: {@code g.SetLimit(limit)}.
     *
     * @throws IllegalArgumentException if the limit is below 1
     */
    public WaitGroup(int limit) {
        if (limit < 1) {
            throw new IllegalArgumentException("limit must be at least 1, got " + limit);
        }
        places = limit == UNLIMITED ? null : Chan.buffered(limit);
    }

    /**
     * Starts a task on a goroutine, after waiting for a free place if there is a limit: {@code wg.Go(task)}. Once a
     * task has failed, new ones start out interrupted.
     *
     * @throws IllegalStateException if the group is closed
     * @throws InterruptedException if interrupted, in which case the task has not been started
     */
    public void go(Task task) throws InterruptedException {
        Goroutine goroutine = new Goroutine(task, Lineage.forNewGoroutine(), supervisor);
        noteCallersRun();
        if (places == null) {
            Interruptions.check();
        } else {
            places.send(true);
        }
        if (!admit(goroutine)) {
            freePlace();
            throw new IllegalStateException("the wait group is closed, so it starts no more tasks");
        }
        goroutine.start();
    }

    /**
     * Waits until all tasks have ended: {@code wg.Wait()}. The first one that throws has the others interrupted.
     *
     * @throws TaskFailedException if a task has failed, now or earlier
     * @throws IllegalStateException if called by one of the group's own tasks
     * @throws InterruptedException if interrupted; the tasks go on
     */
    public void await() throws InterruptedException {
        refuseOwnTask("await");
        Interruptions.check();
        noteCallersRun();
        crew.await();
        throwIfAny(failures.takeAll());
    }

    /**
     * Interrupts the tasks that still run, and waits until their threads are dead. An interrupt does not cut this
     * short, and is kept. Giving way to the interrupt is no failure of a task. A second call does nothing.
     *
     * @throws TaskFailedException for failures that {@link #await} has not thrown
     * @throws IllegalStateException if called by one of the group's own tasks
     */
    @Override
    public void close() {
        refuseOwnTask("close");
        noteCallersRun();
        synchronized (lock) {
            closed = true;
        }
        crew.stop();
        awaitUninterruptibly();
        throwIfAny(failures.takeUnreported());
    }

    private boolean admit(Goroutine goroutine) {
        synchronized (lock) {
            // A task may add another while close() waits for it. That is no misuse, and both are waited for.
            boolean admitted = !closed || crew.includesCurrentThread();
            if (admitted) {
                crew.add(goroutine);
            }
            return admitted;
        }
    }

    private void ended(Goroutine goroutine, @Nullable Throwable thrown) {
        try {
            if (thrown != null && !(crew.isStopping() && Interruptions.isEcho(thrown))) {
                fail(goroutine, thrown);
            }
        } finally {
            freePlace();
            crew.remove(goroutine);
        }
    }

    private void fail(Goroutine goroutine, Throwable thrown) {
        boolean first = failures.add(goroutine, thrown);
        if (first) {
            crew.stop();
        }
        Run run = goroutine.owningRun();
        // A task that its run cut short keeps await() from claiming success, but is no news to anyone else.
        if (run != null && run.isEchoOfStop(thrown)) {
            return;
        }
        if (run != null) {
            run.reportUnlessAwaited(failures);
        }
        if (first) {
            Abandoned.watch(this, failures);
        }
    }

    private void freePlace() {
        if (places != null) {
            places.tryRecv();
        }
    }

    /** A deadlock detector sees one run. If the group is used from several, waiting for it must not count as stuck. */
    private void noteCallersRun() {
        Lineage caller = Lineage.current();
        Run run = caller == null ? null : caller.run();
        synchronized (lock) {
            if (!used) {
                used = true;
                firstUsedIn = run;
            } else if (run != firstUsedIn) {
                crew.markServedFromOutside();
                if (places != null) {
                    OutsideFed.mark(places);
                }
            }
        }
    }

    private void awaitUninterruptibly() {
        boolean interrupted = false;
        while (true) {
            try {
                crew.await();
                break;
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private void refuseOwnTask(String method) {
        if (crew.includesCurrentThread()) {
            throw new IllegalStateException(
                    "a task cannot " + method + " its own wait group: it would wait for itself");
        }
    }

    private static void throwIfAny(@Nullable TaskFailedException failure) {
        if (failure != null) {
            throw failure;
        }
    }

    /** Reports the failures of groups that were dropped unheard. Its thread starts with the first failure. */
    private static final class Abandoned {
        private static final Cleaner CLEANER = Cleaner.create();

        static void watch(WaitGroup group, Failures failures) {
            CLEANER.register(group, () -> {
                TaskFailedException unheard = failures.takeUnreported();
                if (unheard != null) {
                    Failures.reportUncaught(unheard);
                }
            });
        }
    }
}
