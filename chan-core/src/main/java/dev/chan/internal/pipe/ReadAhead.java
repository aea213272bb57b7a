package dev.chan.internal.pipe;

import dev.chan.RecvChan;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Receives for a stage with one worker, many values in one step where nobody can be the worse for it. That saves an atomic
 * operation for each value, and keeps the two ends of a buffer off each other's cache lines.
 *
 * <ul>
 *   <li>It takes no more than the output has room for, and one. So the stage and its buffer together hold no more than if
 *       it took them one by one.
 *   <li>It reads ahead only in this pipeline's own channels, and only as their one reader. It begins with one value and
 *       doubles, so that a second stage on the same channel is there before this one can take its share.
 *   <li>It does not if discards are reported: close can take only one value from a function that will not stop.
 * </ul>
 */
final class ReadAhead<T> implements AutoCloseable {
    private static final int MAX_WINDOW = 256;

    private final Worker<?> worker;
    private final RecvChan<T> in;
    private final boolean buffered;
    private final List<T> taken = new ArrayList<>();
    private int position;
    private int window = 1;

    ReadAhead(Worker<?> worker, RecvChan<T> in) {
        this.worker = worker;
        this.in = in;
        buffered = in.cap() > 1;
    }

    /** As {@link Worker#next}. */
    @Nullable
    T next() throws InterruptedException {
        return position < taken.size() ? taken.get(position++) : refill();
    }

    private @Nullable T refill() throws InterruptedException {
        if (!buffered) {
            return worker.next(in);
        }
        taken.clear();
        position = 0;
        if (worker.keepsAccount() || !worker.stage.isOnlyReader()) {
            return worker.next(in);
        }
        int max = Math.min(window, worker.room() + 1);
        window = Math.min(2 * window, MAX_WINDOW);
        return worker.nextInto(taken, in, max) ? taken.get(position++) : null;
    }

    /** A handler may have been set since the values were taken. */
    @Override
    public void close() {
        if (position < taken.size()) {
            worker.stage.skippedInput();
        }
        taken.subList(position, taken.size()).forEach(worker::discard);
    }
}
