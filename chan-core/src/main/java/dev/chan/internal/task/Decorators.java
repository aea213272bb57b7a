package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.task.Task;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The decorators of {@code Go.decorate}. */
public final class Decorators {
    // Replaced whole, under the class's lock. Newest first.
    private static volatile List<UnaryOperator<Task>> all = List.of();

    private Decorators() {}

    /** Returns what removes it, and says whether it was still there. */
    public static BooleanSupplier add(UnaryOperator<Task> decorator) {
        // An object of its own, so that adding one decorator twice makes two registrations.
        UnaryOperator<Task> entry = task -> requireNonNull(decorator.apply(task), "a decorator returned null");
        synchronized (Decorators.class) {
            all = Stream.concat(Stream.of(entry), all.stream()).toList();
        }
        return () -> remove(entry);
    }

    private static synchronized boolean remove(UnaryOperator<Task> entry) {
        boolean present = all.contains(entry);
        all = all.stream().filter(other -> !other.equals(entry)).toList();
        return present;
    }

    /** The oldest decorator ends up outermost. */
    static Task applyTo(Task task) {
        List<UnaryOperator<Task>> decorators = all;
        Task decorated = task;
        for (int i = 0; i < decorators.size(); i++) {
            decorated = decorators.get(i).apply(decorated);
        }
        return decorated;
    }
}
