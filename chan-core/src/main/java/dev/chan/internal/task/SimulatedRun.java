package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.task.DeadlockException;
import dev.chan.task.GoroutineLeakException;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Drives an outermost run in a simulation. Its scheduler knows when nothing can go on, so there is no polling. */
final class SimulatedRun implements Run.Driver {
    private final Run run;
    private final RunScheduler scheduler;

    SimulatedRun(Run run, RunScheduler scheduler) {
        this.run = run;
        this.scheduler = scheduler;
    }

    @Override
    public @Nullable RuntimeException awaitEnd() throws InterruptedException {
        RunTree tree = run.tree;
        RunScheduler.Halt halt = scheduler.awaitHalt(tree.external);
        while (halt == RunScheduler.Halt.STUCK && !run.hasMainReturned() && hasInnerRunsToEnd()) {
            tree.endDeadlockedRuns();
            halt = scheduler.awaitHalt(tree.external);
        }
        if (halt == RunScheduler.Halt.ALL_ENDED || run.isStopping()) {
            return null;
        }
        List<Watched> left = scheduler.withThreads(tree.goroutines());
        if (halt == RunScheduler.Halt.OUT_OF_STEPS) {
            String report = Report.titled(scheduler.outOfSteps(), left, tree.labels());
            return run.hasMainReturned() ? new GoroutineLeakException(report) : new DeadlockException(report);
        }
        return run.hasMainReturned()
                ? new GoroutineLeakException(Report.leak(left, tree.labels()))
                : new DeadlockException(Report.deadlock(left, tree.labels()));
    }

    private boolean hasInnerRunsToEnd() {
        return Run.innermostOf(run.tree.runs()).stream().anyMatch(inner -> inner != run && !inner.isStopping());
    }

    @Override
    public @Nullable String stop() {
        String survivors = null;
        if (!run.tasks.isEmpty()) {
            run.end();
            for (int extra = 0; extra < EXTRA_INTERRUPTS && halt() == RunScheduler.Halt.STUCK; extra++) {
                run.tasks.members().forEach(Goroutine::interrupt);
            }
            halt();
            survivors = run.describeSurvivors();
            scheduler.abandon();
            halt();
        }
        if (run.tasks.isEmpty()) {
            StopState.waitThrough(run.tasks::await);
        }
        return survivors;
    }

    private RunScheduler.Halt halt() {
        var halt = new AtomicReference<>(RunScheduler.Halt.STUCK);
        StopState.waitThrough(() -> halt.set(scheduler.awaitHalt(run.tree.external)));
        return requireNonNull(halt.get());
    }
}
