package dev.chan.internal.task;

import dev.chan.internal.diagnostics.Report;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All the runs in the JVM, and the goroutines that belong to none. */
public final class Runs {
    private static final Set<Run> GOING = ConcurrentHashMap.newKeySet();

    // Goroutines that would not stop when their run ended.
    private static final Set<Goroutine> SURVIVORS = ConcurrentHashMap.newKeySet();

    private Runs() {}

    static void began(Run run) {
        GOING.add(run);
    }

    static void ended(Run run) {
        SURVIVORS.removeIf(Goroutine::hasEnded);
        SURVIVORS.addAll(run.tasks.members());
        GOING.remove(run);
    }

    static Stream<Goroutine> goroutinesOfNoRun() {
        return Registry.all().filter(goroutine -> !goroutine.hasEnded());
    }

    static Stream<Goroutine> goroutinesOfRuns() {
        return Stream.concat(
                        GOING.stream().flatMap(run -> run.tasks.members().stream()),
                        SURVIVORS.stream().filter(survivor -> !survivor.hasEnded()))
                .distinct();
    }

    static Stream<Thread> callers() {
        return GOING.stream().map(Run::caller);
    }

    public static String dump() {
        return Report.dump(
                Stream.concat(goroutinesOfRuns(), goroutinesOfNoRun()).toList());
    }

    /**
     * The run for a goroutine that the common pool starts, which does not say whom it is working for. It is the one that
     * is going or, of several, the one that has started tasks from the same class. Null if there is no such one.
     */
    static @Nullable Run guessFor(Object task) {
        List<Run> innermost = Run.innermostOf(GOING).stream()
                .filter(run -> !run.isOver() && !run.isSimulated())
                .toList();
        List<Run> likely = innermost.size() == 1
                ? innermost
                : innermost.stream()
                        .filter(run -> run.hasStartedNeighbourOf(ClosingTask.originOf(task)))
                        .toList();
        return likely.size() == 1 ? likely.getFirst() : null;
    }
}
