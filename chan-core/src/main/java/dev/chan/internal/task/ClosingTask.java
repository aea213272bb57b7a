package dev.chan.internal.task;

import dev.chan.SendChan;
import dev.chan.task.Task;
import org.jspecify.annotations.Nullable;

/** The task of {@link Task#closing}. */
public record ClosingTask(SendChan<?> out, Task body) implements Task {
    /** The class of what the user wrote, given that or a closing task around it. */
    static Class<?> originOf(Object task) {
        return task instanceof ClosingTask closing ? originOf(closing.body) : task.getClass();
    }

    /** For a task that will never run: if it is a closing one, its readers must not wait for it. */
    public static void abandon(@Nullable Object task, Throwable cause) {
        if (task instanceof ClosingTask closing) {
            abandon(closing.body, cause);
            closing.out.fail(cause);
        }
    }

    @Override
    public void run() throws Exception {
        try {
            body.run();
        } catch (Throwable thrown) {
            out.fail(thrown);
            throw thrown;
        }
        out.close();
    }
}
