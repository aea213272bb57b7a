package dev.chan.internal.task;

import dev.chan.internal.diagnostics.Report;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All the runs in the JVM, and the goroutines that belong to none. */
public final class Runs {
    private static final Set<Run> GOING = ConcurrentHashMap.newKeySet();

    // Goroutines that outlived their run: its guests, and those that would not stop.
    private static final Set<Goroutine> SURVIVORS = ConcurrentHashMap.newKeySet();

    private static final AtomicLong ENDED_IN_PAST_RUNS = new AtomicLong();

    private Runs() {}

    static void began(Run run) {
        GOING.add(run);
    }

    static void ended(Run run) {
        SURVIVORS.removeIf(Goroutine::hasEnded);
        run.taskSets().forEach(set -> SURVIVORS.addAll(set.members()));
        GOING.remove(run);
        ENDED_IN_PAST_RUNS.addAndGet(run.taskSets().mapToLong(TaskSet::ended).sum());
    }

    /** A run leaves the going ones before it is added to the past ones, and those are read first: none counts twice. */
    static long goroutinesEnded() {
        long past = ENDED_IN_PAST_RUNS.get();
        return past + going().flatMap(Run::taskSets).mapToLong(TaskSet::ended).sum() + Registry.ended();
    }

    static Stream<Goroutine> goroutinesOfNoRun() {
        return Registry.all().filter(goroutine -> !goroutine.hasEnded());
    }

    static Stream<Goroutine> goroutinesOfRuns() {
        return Stream.concat(
                        going().flatMap(Run::taskSets).flatMap(set -> set.members().stream()),
                        SURVIVORS.stream().filter(survivor -> !survivor.hasEnded()))
                .distinct();
    }

    static Stream<Run> going() {
        return GOING.stream();
    }

    public static String dump() {
        return Report.dump(
                Stream.concat(goroutinesOfRuns(), goroutinesOfNoRun()).toList());
    }

    /**
     * Where a goroutine goes that the common pool starts: among the {@linkplain Run#guests guests} of the run that is going
     * or, of several, of the one that has started tasks from the same class. Null if there is no such one.
     */
    static @Nullable Run guestsFor(Object task) {
        List<Run> innermost = Run.innermostOf(GOING).stream()
                .filter(run -> !run.isOver() && !run.isSimulated())
                .toList();
        List<Run> likely = innermost.size() == 1
                ? innermost
                : innermost.stream()
                        .filter(run -> run.hasStartedNestmateOf(ClosingTask.originOf(task)))
                        .toList();
        return likely.size() == 1 ? likely.getFirst().guests() : null;
    }
}
