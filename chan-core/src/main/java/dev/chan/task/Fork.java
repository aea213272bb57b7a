package dev.chan.task;

import dev.chan.RecvChan;
import dev.chan.internal.task.ForkedTask;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * A task of a {@link WaitGroup} that has a result. Made by {@link WaitGroup#fork}.
 *
 * @param <T> the type of the result, which may be null
 */
public final class Fork<T extends @Nullable Object> {
    private final ForkedTask<T> task;

    Fork(ForkedTask<T> task) {
        this.task = task;
    }

    /**
     * Waits for the task, and returns its result. If it has ended already, an interrupt makes no difference. A task of the
     * same group does not count towards the limit while it waits here, and goes on only once it has a slot again.
     *
     * @throws TaskFailedException if the task failed
     * @throws CancellationException if the group stopped it first
     */
    public T join() throws InterruptedException {
        return task.join();
    }

    /** A channel that carries nothing, and closes when the task has ended in any way. It is for a select. */
    public RecvChan<Void> done() {
        return task.done();
    }
}
