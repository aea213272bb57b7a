package dev.chan.pipe;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.task.Go;
import dev.chan.task.Task;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * An output channel and the goroutines that fill it. A stage ends in one of three ways:
 *
 * <ul>
 *   <li>its tasks all return, and the output closes;
 *   <li>its input has failed: the tasks finish what they hold, and then the output fails with the same cause;
 *   <li>a task throws, or the pipeline closes: the output fails at once, and the tasks are interrupted.
 * </ul>
 */
final class Stage<T> {
    private final Chan<T> out;
    // Held here because a ChanObserver refers to it only weakly.
    private final RecvChan<T> output;
    private final Queue<Thread> goroutines = new ConcurrentLinkedQueue<>();
    private final AtomicInteger running = new AtomicInteger();
    private volatile @Nullable Throwable inputFailure;

    Stage(int capacity) {
        out = Chan.buffered(capacity);
        output = out.recvOnly();
    }

    RecvChan<T> output() {
        return output;
    }

    Sink<T> sink() {
        return new Sink<>(out);
    }

    void send(T value) throws InterruptedException {
        out.send(value);
    }

    /** The next value of an input, or null at its end. If that end is a failure, it becomes this stage's end too. */
    <V> @Nullable V next(RecvChan<V> in) throws InterruptedException {
        // A user's function may have swallowed the interrupt, but stop() closes the output first.
        if (out.isClosed()) {
            throw new CancellationException("the stage was stopped");
        }
        try {
            return in.recvOrNull();
        } catch (ChanClosedException failed) {
            inputEnded(failed);
            return null;
        }
    }

    /** Keeps the bare cause, if there is one, so that it is not wrapped once more by every stage that it passes. */
    void inputEnded(ChanClosedException end) {
        inputFailure = end.getCause();
    }

    /** Runs each task in a goroutine. The last one to end calls {@code whenEnded}. */
    void start(List<Task> tasks, Runnable whenEnded) {
        running.set(tasks.size());
        for (Task task : tasks) {
            Thread goroutine = Go.go(() -> run(task, whenEnded));
            goroutines.add(goroutine);
            // Add, then look again: stop() closes the output before it looks for goroutines.
            if (out.isClosed()) {
                goroutine.interrupt();
            }
        }
    }

    private void run(Task task, Runnable whenEnded) {
        try {
            task.run();
        } catch (Throwable failure) {
            stop(failure);
        }
        if (running.decrementAndGet() == 0) {
            endOutput();
            whenEnded.run();
        }
    }

    private void endOutput() {
        Throwable failure = inputFailure;
        if (failure == null) {
            out.close();
        } else {
            out.fail(failure);
        }
    }

    /** Fails the output and interrupts the tasks. Only the first call counts, so their clean-up is left in peace. */
    void stop(Throwable cause) {
        if (out.fail(cause)) {
            goroutines.forEach(Thread::interrupt);
        }
    }

    boolean runsOn(Thread thread) {
        return goroutines.contains(thread);
    }

    /** Waits for every goroutine to end. An interrupt does not cut the wait short, but is kept. */
    void join() {
        boolean interrupted = false;
        for (Thread goroutine : goroutines) {
            while (goroutine.isAlive()) {
                try {
                    goroutine.join();
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
