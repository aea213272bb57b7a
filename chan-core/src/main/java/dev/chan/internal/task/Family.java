package dev.chan.internal.task;

import dev.chan.internal.diagnostics.Company;
import dev.chan.internal.diagnostics.Conductor;
import dev.chan.internal.diagnostics.Labels;
import dev.chan.internal.diagnostics.Standstill;
import dev.chan.internal.diagnostics.Wakers;
import dev.chan.internal.diagnostics.Watched;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An outermost run and the runs inside it. They may serve each other's channels, so they are watched as one. */
final class Family implements Company {
    final Wakers wakers = new Wakers(this);
    final Standstill standstill = new Standstill(this, wakers);

    /** Null in real time. */
    final @Nullable Conductor conductor;

    private final AtomicLong threadsCreated = new AtomicLong();

    // Both are guarded by this.
    private final Set<Run> runs = new LinkedHashSet<>();
    private long startedByEndedRuns;

    Family(@Nullable Conductor conductor) {
        this.conductor = conductor;
    }

    synchronized void add(Run run) {
        runs.add(run);
    }

    synchronized void remove(Run run) {
        runs.remove(run);
        startedByEndedRuns += run.tasks.added();
    }

    synchronized List<Run> runs() {
        return List.copyOf(runs);
    }

    void threadCreated() {
        threadsCreated.incrementAndGet();
    }

    Labels labels() {
        return conductor == null ? new Labels() : conductor.labels();
    }

    /** Takes one look, and says whether it proves a standstill. */
    boolean standsStill() {
        runs().forEach(run -> run.tasks.tidy());
        standstill.tidy();
        return standstill.look();
    }

    /** Ends the innermost runs as deadlocked, since the others are waiting for those. */
    void endDeadlockedRuns() {
        List<Run> innermost = Run.innermostOf(runs());
        // Write every report before the first interrupt sets things moving.
        innermost.forEach(Run::recordDeadlock);
        innermost.forEach(Run::end);
    }

    @Override
    public List<Watched> goroutines() {
        return runs().stream()
                .<Watched>flatMap(run -> run.tasks.members().stream())
                .toList();
    }

    @Override
    public synchronized long started() {
        long started = startedByEndedRuns;
        for (Run run : runs) {
            started += run.tasks.added();
        }
        return started;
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
        return Stream.concat(Runs.goroutinesOfRuns().map(Goroutine::thread), Runs.callers())
                .toList();
    }

    @Override
    public List<Thread> threadsOfNoRun() {
        Set<Thread> callers = Runs.callers().collect(Collectors.toSet());
        return Runs.goroutinesOfNoRun()
                .map(Goroutine::thread)
                .filter(thread -> !callers.contains(thread))
                .toList();
    }
}
