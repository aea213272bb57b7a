package dev.chan.pipe;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.channel.View;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Output channels and the wait group that fills them. A stage ends in one of three ways:
 *
 * <ul>
 *   <li>its tasks all return, and the outputs close;
 *   <li>its input has failed: the tasks finish what they hold, and then the outputs fail with the same cause;
 *   <li>a task throws, or the stage is stopped: the outputs fail at once, and the tasks are interrupted.
 * </ul>
 */
final class Stage<T> {
    private final Stages owner;
    private final List<Chan<T>> outs;
    private final Chan<T> out;
    private final WaitGroup group = new WaitGroup();
    // Closed once every task is in the group.
    private final Chan<Void> started = Chan.unbuffered();
    private final AtomicInteger running = new AtomicInteger();
    // What the outputs failed with.
    private final AtomicReference<@Nullable Throwable> cause = new AtomicReference<>();
    // Failures that wait behind values. Those that never get their turn are reported at the end.
    private final Queue<Throwable> held = new ConcurrentLinkedQueue<>();
    private volatile @Nullable Throwable inputFailure;
    private volatile List<? extends RecvChan<?>> inputs;
    private volatile boolean letGo;

    Stage(Stages owner, List<? extends RecvChan<?>> inputs, int outputs, int capacity) {
        this.owner = owner;
        this.inputs = inputs;
        outs = Stream.generate(() -> Chan.<T>buffered(capacity)).limit(outputs).toList();
        out = outs.getFirst();
    }

    // For the tasks.

    List<Chan<T>> outs() {
        return outs;
    }

    RecvChan<T> output() {
        return out.recvOnly();
    }

    Sink<T> sink() {
        return new Sink<>(out);
    }

    void send(T value) throws InterruptedException {
        out.send(value);
    }

    /** The next value of an input, or null at its end. If that end is a failure, it becomes this stage's end too. */
    <V> @Nullable V next(RecvChan<V> in) throws InterruptedException {
        // A user's function may have swallowed the interrupt.
        if (isStopped()) {
            throw new CancellationException("the stage was stopped");
        }
        try {
            return in.recvOrNull();
        } catch (ChanClosedException failed) {
            inputEnded(failed.getCause());
            return null;
        }
    }

    /** Takes the bare cause, if there is one, so that it is not wrapped once more by every stage that it passes. */
    void inputEnded(@Nullable Throwable failure) {
        if (failure != null) {
            inputFailure = failure;
            hold(failure);
        }
    }

    /** Notes a failure that is to be passed on after the values before it. */
    void hold(Throwable failure) {
        if (isStopped()) {
            fail(failure);
        } else {
            held.add(failure);
        }
    }

    /** Stops the stage for a failure. If it is stopped already, one that is news goes to the last resort. */
    void fail(Throwable failure) {
        // A neighbour may have been stopped first, and its echo must not stand in for the pipeline's cause.
        Throwable ofAll = owner.cause();
        if (ofAll != null) {
            stop(ofAll);
        }
        if (!stop(failure) && !Stages.isEcho(failure, cause.get()) && !Stages.isEcho(failure, ofAll)) {
            owner.report(failure);
        }
    }

    /** Says that the inputs are read no more, and stops the stages that ran for this one alone. */
    void letGoOfInputs() {
        List<? extends RecvChan<?>> former = inputs;
        inputs = List.of();
        former.forEach(owner::letGoOf);
    }

    // For the pipeline.

    /** Tells deadlock detectors when the stage may be stopped although every goroutine is stuck. */
    void mayBeStoppedWhen(BooleanSupplier mayBe) {
        outs.forEach(each -> Extras.of(each).setOtherWaker(mayBe));
        Extras.of(group.context().done()).setOtherWaker(mayBe);
    }

    void start(List<Task> tasks) {
        running.set(tasks.size());
        int begun = 0;
        try {
            for (; begun < tasks.size(); begun++) {
                Task task = tasks.get(begun);
                group.tryGo(() -> run(task));
            }
        } catch (RuntimeException | Error e) {
            stop(new CancellationException("the stage could not be started: " + e));
            countOut(tasks.size() - begun);
            throw e;
        } finally {
            started.close();
        }
    }

    private void run(Task task) {
        owner.enter();
        try {
            if (!isStopped()) {
                task.run();
            }
        } catch (Throwable failure) {
            fail(failure);
        } finally {
            countOut(1);
        }
    }

    private void countOut(int tasks) {
        if (running.addAndGet(-tasks) > 0) {
            return;
        }
        Throwable failure = inputFailure;
        if (failure != null && cause.compareAndSet(null, failure)) {
            failOutputs(failure);
        } else if (!isStopped()) {
            outs.forEach(Chan::close);
        }
        held.stream().filter(other -> !other.equals(cause.get())).forEach(owner::report);
        owner.ended(this);
    }

    /** Fails the outputs and interrupts the tasks. Only the first call counts, so their clean-up is left in peace. */
    boolean stop(Throwable why) {
        if (!cause.compareAndSet(null, why)) {
            return false;
        }
        failOutputs(why);
        group.context().cancel(why);
        return true;
    }

    private void failOutputs(Throwable why) {
        if (!why.equals(owner.cause()) && !letGo) {
            owner.noteFailure();
        }
        for (Chan<T> each : outs) {
            Extras.of(each); // From now on the channel remembers whether its failure was heard.
            each.fail(why);
        }
    }

    private boolean isStopped() {
        return cause.get() != null;
    }

    boolean reads(RecvChan<?> channel) {
        return !isStopped() && inputs.stream().anyMatch(in -> View.unwrap(in).equals(View.unwrap(channel)));
    }

    /** If that is one of the outputs, it gets no more values. With none left, the stage stops. */
    void dropOutput(RecvChan<?> channel) {
        Object whole = View.unwrap(channel);
        for (Chan<T> each : outs) {
            if (each.equals(whole)) {
                var why = new CancellationException("a later take has all the values that it wants");
                if (outs.size() > 1) {
                    each.fail(why);
                }
                if (outs.size() == 1 || outs.stream().allMatch(Chan::isClosed)) {
                    letGo = true;
                    stop(why);
                    letGoOfInputs();
                }
            }
        }
    }

    boolean wasLetGo() {
        return letGo;
    }

    /** What the outputs failed with, unless a receiver has been given it. */
    @Nullable
    Throwable unheardFailure() {
        Throwable failure = cause.get();
        boolean heard = failure != null
                && outs.stream().anyMatch(each -> Extras.of(each).wasFailureObserved());
        return heard ? null : failure;
    }

    /** Waits for the tasks to end, for ever if there is no timeout. */
    void await(@Nullable Duration timeout) throws InterruptedException {
        started.recvOrNull();
        try {
            if (timeout == null) {
                group.await();
            } else {
                group.await(timeout);
            }
        } catch (CancellationException stopped) {
            // The tasks have ended, and the outputs carry the cause.
        }
    }
}
