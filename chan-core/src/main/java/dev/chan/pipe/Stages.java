package dev.chan.pipe;

import dev.chan.task.Task;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** The running stages of one pipeline. A stage that has ended is forgotten, so a pipeline may start any number. */
final class Stages {
    private final Lock lock = new ReentrantLock();
    // Both guarded by the lock. A stage starts under it, so close() sees all of its goroutines or refuses it.
    private final Set<Stage<?>> running = new HashSet<>();
    private boolean closed;

    void start(Stage<?> stage, List<Task> tasks) {
        lock.lock();
        try {
            if (closed) {
                throw new IllegalStateException("the pipeline is closed; start stages inside its try block");
            }
            running.add(stage);
            stage.start(tasks, () -> forget(stage));
        } finally {
            lock.unlock();
        }
    }

    private void forget(Stage<?> stage) {
        lock.lock();
        try {
            running.remove(stage);
        } finally {
            lock.unlock();
        }
    }

    void close() {
        List<Stage<?>> stages = refuseMore();
        var cause = new CancellationException("the pipeline was closed");
        stages.forEach(stage -> stage.stop(cause));
        // A stage that closes its own pipeline would wait for itself.
        if (stages.stream().noneMatch(stage -> stage.runsOn(Thread.currentThread()))) {
            stages.forEach(Stage::join);
        }
    }

    private List<Stage<?>> refuseMore() {
        lock.lock();
        try {
            closed = true;
            return List.copyOf(running);
        } finally {
            lock.unlock();
        }
    }
}
