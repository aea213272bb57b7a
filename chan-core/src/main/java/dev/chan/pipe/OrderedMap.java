package dev.chan.pipe;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline.Mapper;
import dev.chan.task.Task;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;

/**
 * A parallel map that keeps order. Each input gets a channel for its one result. Those channels queue up in the
 * order of the input, and the length of that queue is what bounds the work done behind a slow element.
 */
final class OrderedMap<T, R> {
    private record Job<T, R>(T value, Chan<R> result) {}

    private final Stage<R> stage;
    private final RecvChan<? extends T> in;
    private final int workers;
    private final Mapper<? super T, ? extends R> mapper;
    private final Chan<Job<T, R>> jobs = Chan.unbuffered();
    private final Chan<Chan<R>> results;

    OrderedMap(Stage<R> stage, RecvChan<? extends T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        this.stage = stage;
        this.in = in;
        this.workers = workers;
        this.mapper = mapper;
        // With the one that deal() holds and the one that collect() holds, that makes two values a worker.
        results = Chan.buffered(Math.multiplyExact(2, workers - 1));
    }

    List<Task> tasks() {
        List<Task> tasks = new ArrayList<>(Collections.<Task>nCopies(workers, this::work));
        tasks.add(this::deal);
        tasks.add(this::collect);
        return tasks;
    }

    // Closes nothing if it throws: the stage is then stopped, and must not see a clean end first.
    private void deal() throws InterruptedException {
        for (T value = stage.next(in); value != null; value = stage.next(in)) {
            Chan<R> result = Chan.buffered(1);
            results.send(result);
            jobs.send(new Job<>(value, result));
        }
        jobs.close();
        results.close();
    }

    private void work() throws InterruptedException {
        for (var job = stage.next(jobs); job != null; job = stage.next(jobs)) {
            try {
                job.result().send(mapper.apply(job.value()));
            } catch (Throwable failure) {
                // The failure waits its turn, so the results before it are still delivered.
                stage.hold(failure);
                job.result().fail(failure);
                return;
            }
        }
    }

    private void collect() throws InterruptedException {
        for (var result = stage.next(results); result != null; result = stage.next(results)) {
            try {
                stage.send(result.recv());
            } catch (ChanClosedException failed) {
                stage.fail(Objects.requireNonNullElse(failed.getCause(), failed));
                return;
            }
        }
    }
}
