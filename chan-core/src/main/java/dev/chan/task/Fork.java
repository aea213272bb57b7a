package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.Watched;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * A task of a {@link WaitGroup} that has a result. Made by {@link WaitGroup#fork}.
 *
 * @param <T> the type of the result, which may be null
 */
public final class Fork<T extends @Nullable Object> {
    /** Answers for the fork's goroutine, on behalf of its group. */
    final class Keeper implements Goroutine.Supervisor {
        Group group() {
            return group;
        }

        @Override
        public void ended(Goroutine goroutine, @Nullable Throwable thrown) {
            group.ended(goroutine, thrown, this);
        }

        void complete(@Nullable Throwable thrown, boolean stopped) {
            failure = thrown;
            wasStopped = stopped;
            done.close();
        }

        @Override
        public void left() {
            group.left();
        }

        @Override
        public boolean mayStopByItself() {
            return group.mayStopByItself();
        }
    }

    private final Group group;
    private final Chan<Void> done = Chan.unbuffered();

    // Written before the fork is handed out.
    private @Nullable Goroutine goroutine;

    // Written before done is closed.
    private @Nullable T result;
    private @Nullable Throwable failure;
    private boolean wasStopped;

    private Fork(Group group) {
        this.group = group;
    }

    static <T extends @Nullable Object> Fork<T> start(Group group, Callable<? extends T> task)
            throws InterruptedException {
        requireNonNull(task, "task");
        var fork = new Fork<T>(group);
        group.go(Watched.UNNAMED, () -> fork.result = task.call(), task, fork);
        return fork;
    }

    Goroutine.Supervisor supervisor() {
        return new Keeper();
    }

    void runsOn(Goroutine goroutine) {
        this.goroutine = goroutine;
    }

    /**
     * Waits for the task, and returns its result. If a task of the same group calls this while the fork is waiting for a
     * place, it lends the fork its own.
     *
     * @throws TaskFailedException if the task failed
     * @throws CancellationException if the group stopped it first
     */
    public T join() throws InterruptedException {
        Goroutine task = requireNonNull(goroutine);
        group.join(task, done());
        Throwable thrown = failure;
        if (thrown == null) {
            return Scope.asResult(result);
        }
        if (wasStopped) {
            var cancelled = new CancellationException("the task was stopped before it had a result");
            cancelled.initCause(thrown);
            throw cancelled;
        }
        group.team.failures.markHeard(thrown);
        throw new TaskFailedException(Report.identify(task) + " failed: " + thrown, thrown);
    }

    /** A channel that carries nothing, and closes when the task has ended in any way. It is for a select. */
    public RecvChan<Void> done() {
        group.noteRun(Lineage.run());
        Extras.of(done).setKind("fork");
        Extras.of(done).setOtherWaker(group::isServedFromOutside);
        return done.recvOnly();
    }
}
