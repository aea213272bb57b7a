package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Select;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.task.Goroutine;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/** Something that has been arranged for later, and can be called off: the {@code stop} function of Go's AfterFunc. */
public final class Registration implements AutoCloseable {
    private final BooleanSupplier stop;

    Registration(BooleanSupplier stop) {
        this.stop = stop;
    }

    /** Has a goroutine wait until the channel is ready and then run the task, unless it is stopped first. */
    static Registration after(RecvChan<?> event, Task task) {
        requireNonNull(task, "task");
        Chan<Void> decided = Chan.unbuffered();
        // Whoever clears it decides whether the task runs.
        var pending = new AtomicBoolean(true);
        Goroutine.go(
                Watched.UNNAMED,
                () -> {
                    Select.choose(event, decided);
                    if (pending.getAndSet(false)) {
                        task.run();
                    }
                },
                task);
        return new Registration(() -> {
            boolean stopped = pending.getAndSet(false);
            decided.close();
            return stopped;
        });
    }

    /**
     * Calls it off, and keeps nothing of it. It does not wait for a task that has begun.
     *
     * @return false if it had been stopped already, or its task has begun
     */
    public boolean stop() {
        return stop.getAsBoolean();
    }

    /** The same as {@link #stop}. */
    @Override
    public void close() {
        stop();
    }
}
