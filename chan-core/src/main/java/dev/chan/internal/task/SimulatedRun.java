package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.diagnostics.Conductor;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.task.DeadlockException;
import dev.chan.task.GoroutineLeakException;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** How a simulated run ends. Its conductor knows when nothing can go on, so there is no looking and no pausing. */
final class SimulatedRun {
    private final Run run;
    private final Conductor conductor;

    SimulatedRun(Run run, Conductor conductor) {
        this.run = run;
        this.conductor = conductor;
    }

    /** Returns the deadlock or the leak that it ended in, if any. */
    @Nullable
    RuntimeException awaitEnd() throws InterruptedException {
        Family family = run.family;
        Conductor.Halt halt = conductor.awaitHalt(family.wakers);
        while (halt == Conductor.Halt.STUCK && !run.hasMainReturned() && hasInnerRunsToEnd()) {
            family.endDeadlockedRuns();
            halt = conductor.awaitHalt(family.wakers);
        }
        if (halt == Conductor.Halt.ALL_ENDED || run.isStopping()) {
            return null;
        }
        List<Watched> left = conductor.withThreads(family.goroutines());
        if (halt == Conductor.Halt.OUT_OF_STEPS) {
            String report = Report.titled(conductor.outOfSteps(), left, family.labels());
            return run.hasMainReturned() ? new GoroutineLeakException(report) : new DeadlockException(report);
        }
        return run.hasMainReturned()
                ? new GoroutineLeakException(Report.leak(left, family.labels()))
                : new DeadlockException(Report.deadlock(left, family.labels()));
    }

    private boolean hasInnerRunsToEnd() {
        return Run.innermostOf(run.family.runs()).stream().anyMatch(inner -> inner != run && !inner.isStopping());
    }

    /** Stops the goroutines, and describes those that would not stop. An interrupt of the caller is kept for later. */
    @Nullable
    String stop() {
        String survivors = null;
        if (!run.tasks.isEmpty()) {
            run.end();
            for (int extra = 0; extra < Stragglers.EXTRA_INTERRUPTS && halt() == Conductor.Halt.STUCK; extra++) {
                run.tasks.members().forEach(Goroutine::interrupt);
            }
            halt();
            survivors = run.describe(run.tasks.members());
            conductor.abandon();
            halt();
        }
        if (run.tasks.isEmpty()) {
            StopState.waitThrough(run.tasks::await);
        }
        return survivors;
    }

    private Conductor.Halt halt() {
        var halt = new AtomicReference<>(Conductor.Halt.STUCK);
        StopState.waitThrough(() -> halt.set(conductor.awaitHalt(run.family.wakers)));
        return requireNonNull(halt.get());
    }
}
