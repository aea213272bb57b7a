package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.internal.diagnostics.Report;
import dev.chan.internal.diagnostics.Watched;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One call of {@code WaitGroup.first}. Its tasks keep their failures here, so that the group never hears of them. */
public final class FirstSuccess<T extends @Nullable Object> {
    private final Scope scope;
    private final Group group;
    private final Failures failures = new Failures();
    private final AtomicInteger mayStillWin;
    private final AtomicBoolean won = new AtomicBoolean();

    // Closed when one has won, or all have failed.
    private final Chan<Void> decided;

    // Read once all tasks have ended.
    private @Nullable T answer;

    private FirstSuccess(ContextNode parent, int tasks) {
        mayStillWin = new AtomicInteger(tasks);
        scope = new Scope(parent, Permits.UNLIMITED);
        group = scope.group();
        decided = group.tasks.newSignal("group");
    }

    public static <T extends @Nullable Object> T call(ContextNode parent, List<? extends Callable<? extends T>> tasks)
            throws InterruptedException {
        List<Callable<? extends T>> all = List.copyOf(tasks);
        if (all.isEmpty()) {
            throw new IllegalArgumentException("first needs at least one task");
        }
        return new FirstSuccess<T>(parent, all.size()).race(all);
    }

    private T race(List<Callable<? extends T>> tasks) throws InterruptedException {
        try {
            scope.call(() -> {
                for (Callable<? extends T> task : tasks) {
                    group.go(Watched.UNNAMED, () -> attempt(task), task, group);
                }
                decided.recvOrNull();
                scope.noteCanceller();
                group.stop(new Cancellation("another task was first"));
                return true;
            });
        } catch (CancellationException | InterruptedException stopped) {
            if (!won.get() || stopped instanceof InterruptedException) {
                failures.drainUnobserved().forEach(stopped::addSuppressed);
                throw stopped;
            }
        }
        if (!won.get()) {
            throw requireNonNull(failures.takeAll());
        }
        // An Error spoils the answer no more than an exception does, but it is never swallowed.
        failures.drainUnobserved().stream().filter(Error.class::isInstance).forEach(Failures::reportUncaught);
        return Scope.asResult(answer);
    }

    private void attempt(Callable<? extends T> task) {
        try {
            T result = task.call();
            // One that returns after it was asked to stop may have cut its work short.
            if (group.context().cancellation() == null && won.compareAndSet(false, true)) {
                answer = result;
                decided.close();
            }
        } catch (Throwable thrown) {
            String who = Report.identify(requireNonNull(Goroutine.current()));
            if (failures.record(who, thrown, group.context().cancellation()) && mayStillWin.decrementAndGet() == 0) {
                decided.close();
            }
        }
    }
}
