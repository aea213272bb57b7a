package dev.chan.internal.task;

import dev.chan.internal.diagnostics.Blocked;
import dev.chan.internal.diagnostics.DeadlockDetector;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.task.GoroutineLeakException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Drives a run in real time, and any run inside another. Once main is done, no wait in here is without a limit. */
final class RealTimeRun implements Run.Driver {
    private static final Duration PAUSE = Duration.ofMillis(50);

    // Time is counted in pauses, so that a JVM which was held up as a whole does not use it up.
    private static final int PAUSES_FOR_SLEEPERS = 20;
    private static final int PAUSES_FOR_WORKERS = 100;
    private static final int PAUSES_TO_COUNT_AS_LEAKED = 5;

    private final Run run;
    private final TaskSet tasks;
    private final Duration pollInterval;

    // Only an outermost run has one. It sees the caller of an inner run as one more blocked goroutine.
    private final @Nullable DeadlockDetector detector;

    RealTimeRun(Run run, Duration pollInterval) {
        this.run = run;
        this.tasks = run.tasks;
        this.pollInterval = pollInterval;
        this.detector = run.isOutermost() ? new DeadlockDetector(run.tree, run.tree.external) : null;
    }

    @Override
    public @Nullable RuntimeException awaitEnd() throws InterruptedException {
        while (!run.awaitEnd(detector == null ? null : pollInterval)) {
            if (isDeadlocked()) {
                run.tree.endDeadlockedRuns();
            }
        }
        RuntimeException deadlock = run.deadlock();
        if (deadlock != null || !run.hasMainReturned()) {
            return deadlock;
        }
        List<? extends Watched> leaked = leftBlocked();
        return leaked.isEmpty() ? null : new GoroutineLeakException(Report.leak(leaked, run.tree.labels()));
    }

    private boolean isDeadlocked() {
        if (detector == null) {
            return false;
        }
        run.tree.taskSets().forEach(TaskSet::tidy);
        return detector.poll();
    }

    /** Lets the goroutines settle, and gives those that stay blocked. */
    private List<? extends Watched> leftBlocked() throws InterruptedException {
        for (int pauses = 0; pauses < PAUSES_FOR_WORKERS; pauses++) {
            if (tasks.await(PAUSE) || run.isStopping()) {
                return List.of();
            }
            if (isDeadlocked()) {
                return tasks.members();
            }
            if (pauses >= PAUSES_FOR_SLEEPERS && tasks.members().stream().noneMatch(RealTimeRun::isWorking)) {
                break;
            }
        }
        List<Blocked> blocked = tasks.members().stream()
                .map(Blocked::of)
                .filter(Objects::nonNull)
                .toList();
        if (!blocked.isEmpty()) {
            tasks.await(PAUSE.multipliedBy(PAUSES_TO_COUNT_AS_LEAKED));
        }
        return blocked.stream()
                .filter(Blocked::persists)
                .map(Blocked::goroutine)
                .toList();
    }

    private static boolean isWorking(Goroutine goroutine) {
        return goroutine.thread().getState() == Thread.State.RUNNABLE;
    }

    /** Waits for as long as their number keeps falling. */
    @Override
    public @Nullable String stop() {
        run.end();
        boolean interrupted = false;
        int fewest = Integer.MAX_VALUE;
        int idlePauses = 0;
        int extraInterrupts = 0;
        while (idlePauses < PAUSES_FOR_WORKERS && extraInterrupts <= EXTRA_INTERRUPTS) {
            try {
                if (tasks.await(PAUSE)) {
                    break;
                }
            } catch (InterruptedException e) {
                interrupted = true;
                continue;
            }
            List<Goroutine> left = tasks.members();
            idlePauses = left.size() < fewest ? 0 : idlePauses + 1;
            fewest = Math.min(fewest, left.size());
            if (left.stream().allMatch(goroutine -> goroutine.stuckIn() != null)) {
                extraInterrupts++;
                if (extraInterrupts <= EXTRA_INTERRUPTS) {
                    left.forEach(Goroutine::interrupt);
                }
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return run.describeSurvivors();
    }
}
