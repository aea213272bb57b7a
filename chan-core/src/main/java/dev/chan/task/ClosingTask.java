package dev.chan.task;

import dev.chan.SendChan;

/** The task of {@link Task#closing}. */
record ClosingTask(SendChan<?> out, Task body) implements Task {
    /** The class of what the user wrote, given that or a closing task around it. */
    static Class<?> originOf(Object task) {
        return task instanceof ClosingTask closing ? originOf(closing.body) : task.getClass();
    }

    /** For a task that was accepted and will never run: its readers must not wait for it. */
    static void abandon(Object task, Throwable cause) {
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
