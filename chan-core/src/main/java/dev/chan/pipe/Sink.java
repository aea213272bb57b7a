package dev.chan.pipe;

import dev.chan.internal.pipe.Worker;

/**
 * The output of a stage, as the stage's function sees it. It cannot be closed: the stage does that once it knows
 * whether the function succeeded, so a failure never looks like a clean end.
 *
 * @param <T> the type of the values
 */
public final class Sink<T> {
    private final Worker<T> worker;

    Sink(Worker<T> worker) {
        this.worker = worker;
    }

    /**
     * Sends a value on, waiting for room: Go's {@code out <- value}. Once the pipeline is closed this throws; let the
     * exception leave the function. A value that could not be sent is {@linkplain Pipeline#onDiscard discarded}.
     *
     * @throws dev.chan.ChanClosedException if the stage has been stopped
     */
    public void send(T value) throws InterruptedException {
        worker.emit(value);
    }
}
