package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.SendChan;
import dev.chan.internal.task.ClosingTask;

/** The body of a goroutine: the {@code func() { ... }} after Go's {@code go}. */
@FunctionalInterface
public interface Task {
    /**
     * A producer that is right when it throws: {@code defer close(out)}, except that a failure does not look like a clean
     * end. It closes the channel when the body returns. If the body throws, it fails the channel with that, and rethrows.
     * If the library is given the task and never starts it, the channel fails too.
     */
    static Task closing(SendChan<?> out, Task body) {
        return new ClosingTask(requireNonNull(out, "out"), requireNonNull(body, "body"));
    }

    /** Does the work. An interrupt asks it to stop, and letting {@link InterruptedException} out is the way to obey. */
    void run() throws Exception;
}
