package dev.chan.agent;

import dev.chan.task.Task;
import java.util.List;
import java.util.stream.Stream;

/** A program with a concurrency bug, and the same with its fix. The kinds are those of Yuan and others, "GoBench" (2021). */
record Bug(String name, Class<? extends Throwable> symptom, Program program, int schedules) {
    Bug(String name, Class<? extends Throwable> symptom, Program program) {
        this(name, symptom, program, 200);
    }

    /** For a bug that needs three or more exact switches. 200 schedules find it in about 19 searches of 20, or more. */
    Bug deep() {
        return new Bug(name, symptom, program, 2_000);
    }

    interface Program {
        void run(boolean fixed) throws Exception;
    }

    static List<Bug> all() {
        return Stream.of(BlockingBugs.all(), RacingBugs.all())
                .flatMap(List::stream)
                .toList();
    }

    Task buggy() {
        return () -> program.run(false);
    }

    Task fixed() {
        return () -> program.run(true);
    }

    @Override
    public String toString() {
        return name;
    }
}
