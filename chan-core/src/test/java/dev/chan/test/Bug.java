package dev.chan.test;

import dev.chan.task.Task;
import java.util.List;
import java.util.stream.Stream;

/**
 * A program with a concurrency bug, and the same with its fix. The kinds are those of Yuan and others, "GoBench" (CGO 2021),
 * and of Tu and others, "Understanding real-world concurrency bugs in Go" (ASPLOS 2019).
 */
record Bug(String name, Class<? extends Throwable> symptom, Program program) {
    interface Program {
        void run(boolean fixed) throws Exception;
    }

    static List<Bug> all() {
        return Stream.of(BlockingBugs.ALL, NarrowBugs.ALL).flatMap(List::stream).toList();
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
