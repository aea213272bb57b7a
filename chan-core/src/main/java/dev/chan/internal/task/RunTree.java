package dev.chan.internal.task;

import dev.chan.internal.diagnostics.ExternalActivity;
import dev.chan.internal.diagnostics.Labels;
import dev.chan.internal.diagnostics.RunView;
import dev.chan.internal.diagnostics.Watched;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An outermost run and the runs inside it. They may serve each other's channels, so they are deadlocked only as one. */
final class RunTree implements RunView {
    final ExternalActivity external = new ExternalActivity(this);

    /** Null in real time. */
    final @Nullable RunScheduler scheduler;

    private final AtomicLong threadsCreated = new AtomicLong();

    // Both are guarded by this.
    private final Set<Run> runs = new LinkedHashSet<>();
    private long startedByEndedRuns;

    RunTree(@Nullable RunScheduler scheduler) {
        this.scheduler = scheduler;
    }

    synchronized void add(Run run) {
        runs.add(run);
    }

    synchronized void remove(Run run) {
        runs.remove(run);
        startedByEndedRuns += run.taskSets().mapToLong(TaskSet::added).sum();
    }

    synchronized List<Run> runs() {
        return List.copyOf(runs);
    }

    void threadCreated() {
        threadsCreated.incrementAndGet();
    }

    Labels labels() {
        return scheduler == null ? new Labels() : scheduler.labels();
    }

    /** Ends the innermost runs as deadlocked, since the others are waiting for those. */
    void endDeadlockedRuns() {
        List<Run> innermost = Run.innermostOf(runs());
        // Write every report before the first interrupt sets things moving.
        innermost.forEach(Run::recordDeadlock);
        innermost.forEach(Run::end);
    }

    Stream<TaskSet> taskSets() {
        return runs().stream().flatMap(Run::taskSets);
    }

    @Override
    public List<Watched> goroutines() {
        return taskSets().<Watched>flatMap(set -> set.members().stream()).toList();
    }

    @Override
    public synchronized long goroutinesStarted() {
        return startedByEndedRuns + taskSets().mapToLong(TaskSet::added).sum();
    }

    /** Nothing lists these, which would cost every start. They are found through the goroutines that hold their slots. */
    @Override
    public long goroutinesQueued() {
        return taskSets()
                .flatMap(set -> set.members().stream())
                .map(Goroutine::supervisor)
                .map(supervisor -> supervisor == null ? null : supervisor.siblings())
                .filter(Objects::nonNull)
                .distinct()
                .flatMap(set -> set.members().stream())
                .filter(this::isQueued)
                .count();
    }

    private boolean isQueued(Goroutine goroutine) {
        Run owner = goroutine.owningRun();
        return owner != null && equals(owner.tree) && goroutine.thread().getState() == Thread.State.NEW;
    }

    @Override
    public long threadsCreated() {
        return threadsCreated.get();
    }

    @Override
    public boolean expectsOutsideThreads() {
        return runs().stream().anyMatch(Run::expectsOutsideThreads);
    }

    @Override
    public List<Thread> threadsOfRuns() {
        // A thread that was created beneath this tree may go back to serving it, when the run that it has called ends.
        Stream<Thread> callers =
                Runs.going().filter(run -> !run.wasCalledBeneath(this)).map(Run::caller);
        return Stream.concat(Runs.goroutinesOfRuns().map(Goroutine::thread), callers)
                .toList();
    }

    @Override
    public List<Thread> goroutinesOfNoRun() {
        return Runs.goroutinesOfNoRun().map(Goroutine::thread).toList();
    }

    @Override
    public long goroutinesEndedAnywhere() {
        return Runs.goroutinesEnded();
    }

    @Override
    public Class<?> goroutineClass() {
        return Goroutine.class;
    }
}
