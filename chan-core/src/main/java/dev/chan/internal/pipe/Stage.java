package dev.chan.internal.pipe;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.task.Cancellation;
import dev.chan.internal.task.ContextNode;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Output channels and the wait group that fills them. A stage starts with one worker, which may start more, and ends when
 * the last has left, in one of three ways:
 *
 * <ul>
 *   <li>the workers all return, and the outputs close;
 *   <li>an input has failed: the workers finish what they hold, and then the outputs fail with the same cause;
 *   <li>a worker throws, or the stage is stopped: the outputs fail at once, and the workers are interrupted.
 * </ul>
 *
 * <p>A stage is <em>stopped</em> from the instant that {@code stop} is set, which happens once. Its outputs fail before
 * its workers are interrupted and before it lets go of its inputs, so nothing that either of those brings about is sent.
 *
 * @param <R> the type of the values that it sends
 */
public final class Stage<R> {
    /** What one goroutine of a stage does. It runs even if the stage has been stopped, to discard what it was given. */
    @FunctionalInterface
    public interface Body<R> {
        void run(Worker<R> worker) throws Exception;
    }

    final StageSet owner;
    final List<Output<R>> outputs;

    private final WaitGroup group = new WaitGroup();
    // Closed once the first worker is in the group.
    private final Chan<Void> started = Chan.unbuffered();
    // Guarded by this.
    private final Set<Worker<R>> workers = new LinkedHashSet<>();
    private final AtomicReference<@Nullable Cancellation> stop = new AtomicReference<>();
    private volatile @Nullable Throwable inputFailure;
    // Those of its inputs that this pipeline makes. Emptied when it lets go of them.
    private final AtomicReference<List<Output<?>>> sources = new AtomicReference<>(List.of());
    private final AtomicInteger wantedOutputs;
    private volatile boolean letGo;

    Stage(StageSet owner, int outputCount, int capacity) {
        this.owner = owner;
        outputs = Stream.generate(() -> new Output<>(this, capacity))
                .limit(outputCount)
                .toList();
        wantedOutputs = new AtomicInteger(outputCount);
    }

    void readFrom(List<Output<?>> inputs) {
        inputs.forEach(input -> input.readers.incrementAndGet());
        sources.set(inputs);
    }

    /** Tells deadlock detectors when the stage may be stopped although every goroutine is stuck. */
    void mayBeStoppedWhen(BooleanSupplier mayBe) {
        outputs.forEach(output -> Extras.of(output.channel).setOtherWaker(mayBe));
        Extras.of(group.context().done()).setOtherWaker(mayBe);
    }

    // Workers.

    /** Starts the first worker, and returns the outputs. */
    public List<RecvChan<R>> start(Body<R> body) {
        try {
            stopIfCancelled();
            go(body);
        } finally {
            started.close();
        }
        return outputs.stream().map(output -> output.channel.recvOnly()).toList();
    }

    /** Starts a worker. If this throws, the body will not run. */
    void go(Body<R> body) {
        var worker = new Worker<>(this);
        synchronized (this) {
            workers.add(worker);
        }
        try {
            group.tryGo(() -> run(worker, body));
        } catch (RuntimeException | Error e) {
            if (leave(worker)) {
                stop(new Cancellation("the stage could not be started: " + e));
                finish();
            }
            throw e;
        }
    }

    private void run(Worker<R> worker, Body<R> body) {
        try {
            worker.bindToThread();
            body.run(worker);
        } catch (Throwable failure) {
            fail(flatten(failure));
        } finally {
            if (leave(worker)) {
                finish();
            }
        }
    }

    /** A function that reads a failed channel throws its cause on, wrapped. A chain of them must not add a layer each. */
    static Throwable flatten(Throwable thrown) {
        boolean onlyWraps = thrown instanceof ChanClosedException && thrown.getSuppressed().length == 0;
        return onlyWraps && thrown.getCause() instanceof ChanClosedException inner ? inner : thrown;
    }

    /** Says whether this was the last. */
    private synchronized boolean leave(Worker<R> worker) {
        workers.remove(worker);
        return workers.isEmpty();
    }

    private void finish() {
        // A function that looks at the context returns early, and what it made is then not the whole.
        stopIfCancelled();
        Throwable failure = inputFailure;
        if (failure != null && stop.compareAndSet(null, new Cancellation(failure))) {
            owner.noteFailedStage();
        }
        // First, so that a consumer that sees the end and turns to an input finds that in its final state.
        releaseInputs();
        Cancellation why = stop.get();
        for (Output<R> output : outputs) {
            if (why == null) {
                output.channel.close();
            } else {
                output.fail(why.cause());
            }
        }
        owner.ended(this);
    }

    // Failing and stopping.

    /** Notes a failure that is to be passed on, as it is, after the values that the stage holds. */
    void inputFailed(Throwable failure) {
        owner.record(failure);
        inputFailure = failure;
    }

    /** Stops the stage for a failure. If it is stopped already, one that is no mere consequence of that is reported. */
    void fail(Throwable failure) {
        // A neighbour may have been stopped first, and what that causes here must not stand in for the pipeline's
        // cause.
        stopIfCancelled();
        var own = new Cancellation(failure);
        Cancellation earlier = stop.compareAndExchange(null, own);
        if (earlier == null) {
            owner.record(failure);
            owner.noteFailedStage();
            stop(own);
        } else {
            failOutputs(earlier);
            owner.reportNow(failure, earlier);
        }
        releaseInputs();
    }

    void stopIfCancelled() {
        Cancellation ofAll = owner.cancellation();
        if (ofAll != null && !isStopped()) {
            stop(ofAll);
        }
    }

    private void stop(Cancellation why) {
        failOutputs(why);
        interrupt();
    }

    /** The first half of stopping. The first reason counts. */
    void failOutputs(Cancellation why) {
        Cancellation first = Objects.requireNonNullElse(stop.compareAndExchange(null, why), why);
        outputs.forEach(output -> output.fail(first.cause()));
    }

    /** The second half. Only the first call does anything, so the workers' clean-up is left in peace. */
    void interrupt() {
        ContextNode.of(group.context()).cancel(Objects.requireNonNull(stop.get()));
    }

    boolean isStopped() {
        return stop.get() != null;
    }

    // Letting go.

    /** Whether its input is an output of this pipeline that no other stage reads. */
    boolean isOnlyReader() {
        List<Output<?>> inputs = sources.get();
        return inputs.size() == 1 && inputs.getFirst().readers.get() == 1;
    }

    /** Notes that it has dropped values which it had read ahead, so what is left in its input is not the whole rest. */
    void skippedInput() {
        sources.get().forEach(Output::markIncomplete);
    }

    /** Says that the inputs are read no more, and stops the stages that ran for this one alone, however long their chain. */
    void releaseInputs() {
        releaseInputs(stop.get());
    }

    /** If the reason is a failure, the inputs fail with it: a sibling that comes too late to share one then passes it on. */
    void releaseInputs(@Nullable Cancellation reason) {
        Queue<Output<?>> released = new ArrayDeque<>(sources.getAndSet(List.of()));
        Cancellation why = reason;
        for (Output<?> input = released.poll(); input != null; input = released.poll()) {
            if (input.readers.decrementAndGet() > 0 || input.unwanted.getAndSet(true)) {
                continue;
            }
            if (why == null) {
                why = Objects.requireNonNullElseGet(
                        owner.cancellation(),
                        () -> new Cancellation("the stage that read this channel has all that it wants"));
            }
            Stage<?> feeder = input.stage;
            if (feeder.wantedOutputs.decrementAndGet() == 0) {
                feeder.letGo = !feeder.isStopped() && owner.cancellation() == null;
                feeder.stop(why);
                released.addAll(feeder.sources.getAndSet(List.of()));
            }
            input.abandon(why.cause());
        }
    }

    /** Whether it was stopped because its readers let go. They do so at a close too, but that is not then the reason. */
    boolean wasLetGo() {
        return letGo;
    }

    // Closing.

    /** Waits for the workers, for ever if there is no timeout, and says whether they have ended. */
    boolean await(@Nullable Duration timeout) throws InterruptedException {
        started.recvOrNull();
        try {
            if (timeout == null) {
                group.await();
                return true;
            }
            return group.await(timeout);
        } catch (CancellationException stopped) {
            return true; // The outputs carry the cause.
        }
    }

    /** Gives up on the workers that are in a user's function, and says whether those are all that remain. */
    boolean abandonCalls() {
        List<Worker<R>> left;
        synchronized (this) {
            left = List.copyOf(workers);
        }
        return !left.isEmpty()
                && left.stream().filter(worker -> !worker.abandonCall()).count() == 0;
    }
}
