package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvResult;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One call of {@link Go#run}: start main, wait for the end, stop whoever is left, and say how it went. */
final class Run {
    enum Leaks {
        ALLOWED,
        REPORTED
    }

    private final @Nullable Run outer;
    private final Leaks leaks;
    // Shared with the outer run, whose goroutines may serve this one's channels.
    private final DeadlockDetector detector;
    private final Crew crew = new Crew();
    private final Map<Lineage, Lineage> lineages = new ConcurrentHashMap<>();
    private final Failures failures = new Failures();
    // Closed when main returns, a goroutine fails or a deadlock is found.
    private final Chan<Void> ended = Chan.unbuffered();

    // Guarded by this. Failures in wait groups, which are the run's to report if nobody awaits or closes the group.
    private final Set<Failures> groupFailures = new HashSet<>();
    // Both are set under the lock. Once the run is over, it takes no more failures.
    private volatile boolean over;
    private volatile boolean expectsOutsideThreads;
    private volatile @Nullable String deadlockReport;

    private Run(@Nullable Run outer, Leaks leaks) {
        this.outer = outer;
        this.leaks = leaks;
        this.detector = outer == null ? new DeadlockDetector() : outer.detector;
    }

    /** Runs {@code main}, with the given pause between looks for a deadlock. */
    static void execute(Task main, Leaks leaks, Duration pause) throws InterruptedException {
        requireNonNull(main, "main");
        Interruptions.check();
        Lineage caller = Lineage.current();
        Run run = new Run(caller != null && caller.isGoroutine() ? caller.run() : null, leaks);
        Lineage.runBegan();
        run.detector.add(run);
        try {
            run.supervise(main, pause);
        } finally {
            run.detector.remove(run);
            Lineage.runEnded();
        }
    }

    private void supervise(Task main, Duration pause) throws InterruptedException {
        Goroutine first = new Goroutine(main, lineageAt(UserCode.caller().orElse(null)), this::mainEnded);
        first.thread().setName(Report.MAIN);
        first.start();

        RuntimeException finding;
        try {
            awaitEnd(pause);
            finding = diagnose();
        } catch (InterruptedException interrupted) {
            suppress(interrupted, shutDown());
            suppress(interrupted, finish());
            throw interrupted;
        }
        GoroutineLeakException survivors = shutDown();
        RuntimeException outcome = firstOf(finding, finish());
        if (outcome != null || leaks == Leaks.REPORTED) {
            outcome = firstOf(outcome, survivors);
        }
        if (outcome != null) {
            throw outcome;
        }
    }

    private void awaitEnd(Duration pause) throws InterruptedException {
        if (outer != null) {
            // The outermost caller does the watching, and sees this wait as stuck.
            ended.recvOrNull();
            return;
        }
        while (ended.tryRecv(pause) instanceof RecvResult.Empty) {
            detector.endDeadlockedRuns();
        }
    }

    private @Nullable RuntimeException diagnose() throws InterruptedException {
        String deadlock = deadlockReport;
        if (deadlock != null) {
            return new DeadlockException(deadlock);
        }
        if (leaks == Leaks.ALLOWED) {
            return null;
        }
        List<Goroutine> leaked = Stragglers.leftBlocked(crew, () -> outer == null && detector.standsStill());
        return leaked.isEmpty() ? null : new GoroutineLeakException(Report.leak(leaked));
    }

    /** Stops all goroutines, and describes those that would not stop. */
    private @Nullable GoroutineLeakException shutDown() {
        List<Goroutine> survivors = Stragglers.stop(crew);
        return survivors.isEmpty() ? null : new GoroutineLeakException(Report.survivors(survivors));
    }

    /** Closes the books, and gives the failures that nobody has been told of. */
    private synchronized @Nullable TaskFailedException finish() {
        over = true;
        if (expectsOutsideThreads) {
            detector.partyLeft();
        }
        groupFailures.forEach(group -> group.moveUnreportedTo(failures));
        return failures.takeUnreported();
    }

    private static @Nullable RuntimeException firstOf(
            @Nullable RuntimeException first, @Nullable RuntimeException second) {
        if (first == null) {
            return second;
        }
        suppress(first, second);
        return first;
    }

    private static void suppress(Exception first, @Nullable Exception second) {
        if (second != null) {
            first.addSuppressed(second);
        }
    }

    // What the run's goroutines call.

    Lineage lineageAt(@Nullable StackTraceElement line) {
        return lineages.computeIfAbsent(new Lineage(this, line, true), lineage -> lineage);
    }

    void enter(Goroutine goroutine) {
        detector.partyArrived();
        crew.add(goroutine);
    }

    void leave(Goroutine goroutine) {
        crew.remove(goroutine);
        detector.partyLeft();
    }

    private void mainEnded(Goroutine main, @Nullable Throwable thrown) {
        if (thrown != null) {
            fail(main, thrown);
        } else if (leaks == Leaks.ALLOWED) {
            end();
        } else {
            ended.close();
        }
    }

    void fail(Goroutine goroutine, Throwable thrown) {
        if (isEchoOfStop(thrown)) {
            return;
        }
        if (!record(goroutine, thrown)) {
            Failures.reportUncaught(thrown);
        }
        end();
    }

    private synchronized boolean record(Goroutine goroutine, Throwable thrown) {
        if (!over) {
            failures.add(goroutine, thrown);
        }
        return !over;
    }

    boolean isEchoOfStop(Throwable thrown) {
        return crew.isStopping() && Interruptions.isEcho(thrown);
    }

    synchronized void reportUnlessAwaited(Failures ofGroup) {
        groupFailures.removeIf(Failures::areAllReported);
        groupFailures.add(ofGroup);
    }

    synchronized void expectOutsideThreads() {
        if (!over && !expectsOutsideThreads) {
            detector.partyArrived();
            expectsOutsideThreads = true;
        }
    }

    boolean isOver() {
        return over;
    }

    DeadlockDetector detector() {
        return detector;
    }

    // What the deadlock detector calls.

    @Nullable
    Run outer() {
        return outer;
    }

    Collection<Goroutine> goroutines() {
        return crew.members();
    }

    boolean expectsOutsideThreads() {
        return expectsOutsideThreads;
    }

    void recordDeadlock() {
        deadlockReport = Report.deadlock(goroutines());
    }

    /** Interrupts from the calling thread, since the run's caller may get no carrier while goroutines compute. */
    void end() {
        if (!crew.isStopping()) {
            crew.stop();
        }
        ended.close();
    }
}
