package dev.chan.pipe;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.task.Context;
import dev.chan.task.Task;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

/**
 * Starts stages, each of which returns its output channel, and stops them all when it is closed.
 *
 * {@snippet :
 * try (var pipe = new Pipeline()) {
 *     var pages = pipe.map(pipe.from(urls), 16, url -> fetch(url));
 *     for (List<Page> batch : pipe.batch(pages, 100, Duration.ofSeconds(1))) {
 *         store(batch);
 *     }
 * }
 * }
 *
 * <ul>
 *   <li><b>The end.</b> A stage closes its output when its input has drained.
 *   <li><b>Failure.</b> Whatever a stage's function throws, an {@code Error} too, fails that stage's output. Each
 *       later stage finishes the values that it has and passes the failure on. The consumer gets a
 *       {@link ChanClosedException} whose cause is the very exception that was thrown.
 *   <li><b>Leaving.</b> However the consumer leaves the {@code try} block, {@link #close} stops every stage. It stands
 *       for the {@code done} channel that a Go pipeline passes to each stage, and for {@code defer close(done)}.
 *   <li><b>Memory.</b> A stage holds a fixed number of values, so a slow consumer slows the source.
 * </ul>
 *
 * <p>Any channel can be an input, and any thread, a stage's too, may start a stage.
 */
public final class Pipeline implements AutoCloseable {
    /** The body of {@link #produce}. */
    @FunctionalInterface
    public interface Producer<T> {
        /** Sends any number of values. Returning ends the output; throwing fails it. */
        void produce(Sink<T> out) throws Exception;
    }

    /** The function of {@link #map} and {@link #mapUnordered}. Several workers call it at once. */
    @FunctionalInterface
    public interface Mapper<T, R> {
        /** The result for one value, never null. */
        R apply(T value) throws Exception;
    }

    /** The function of {@link #flatMap}. */
    @FunctionalInterface
    public interface FlatMapper<T, R> {
        /** Sends zero or more results for one value. */
        void apply(T value, Sink<R> out) throws Exception;
    }

    private final Stages stages;
    private final int capacity;

    /** A pipeline with no stages yet. Its stages' outputs are unbuffered. */
    public Pipeline() {
        this(new Stages(null), 0);
    }

    /**
     * A pipeline that also stops when the context is cancelled: Go's {@code case <-ctx.Done()} in every stage. Its
     * outputs then fail with the context's cause. Closing the pipeline does not cancel the context.
     */
    public Pipeline(Context context) {
        this(new Stages(requireNonNull(context, "context")), 0);
    }

    private Pipeline(Stages stages, int capacity) {
        this.stages = stages;
        this.capacity = capacity;
    }

    /**
     * A view of this pipeline whose stages get outputs of the given capacity. Closing either closes both. Write
     * {@code pipe.buffered(64).map(...)} for one stage, or {@code new Pipeline().buffered(64)} for all.
     */
    public Pipeline buffered(int capacity) {
        requireAtLeast(0, capacity, "capacity");
        return new Pipeline(stages, capacity);
    }

    /** The values that a function sends: Go's {@code go func() { defer close(out); ... }()}. */
    public <T> RecvChan<T> produce(Producer<T> producer) {
        requireNonNull(producer, "producer");
        Stage<T> stage = new Stage<>(stages, List.of(), 1, capacity);
        return start(stage, List.of(() -> producer.produce(stage.sink())));
    }

    /** The given values, which are iterated only as fast as they are received. */
    public <T> RecvChan<T> from(Iterable<? extends T> values) {
        requireNonNull(values, "values");
        return produce(out -> {
            for (T value : values) {
                out.send(value);
            }
        });
    }

    /**
     * The values of all the inputs as they come, each input's in its order: Go's fan-in. The output closes when all
     * have drained, and fails as soon as one is found to have failed.
     */
    public <T> RecvChan<T> merge(List<? extends RecvChan<? extends T>> inputs) {
        List<RecvChan<? extends T>> all = List.copyOf(inputs);
        Stage<T> stage = new Stage<>(stages, all, 1, capacity);
        return start(stage, List.of(() -> Fans.merge(stage, all)));
    }

    /**
     * Channels that each get every value, and then the end or the failure: Go's tee. The slowest sets the pace, but
     * the copies of one value may be received in any order.
     */
    public <T> List<RecvChan<T>> broadcast(RecvChan<T> in, int copies) {
        requireAtLeast(1, copies, "copies");
        Stage<T> stage = new Stage<>(stages, List.of(requireNonNull(in, "in")), copies, capacity);
        stages.start(stage, List.of(() -> Fans.broadcast(stage, in)));
        return stage.outs().stream().map(Chan::recvOnly).toList();
    }

    /** The values that pass a test, in order: Go's {@code if keep(v) { out <- v }}. */
    public <T> RecvChan<T> filter(RecvChan<T> in, Predicate<? super T> predicate) {
        requireNonNull(predicate, "predicate");
        return forEach(in, 1, (value, out) -> {
            if (predicate.test(value)) {
                out.send(value);
            }
        });
    }

    /**
     * The first {@code n} values: Go's {@code for range n { out <- <-in }}. It receives no more than those, and then
     * stops the stages of this pipeline that fed it and no other stage. A channel from elsewhere stays as it is.
     */
    public <T> RecvChan<T> take(RecvChan<T> in, long n) {
        requireAtLeast(0, n, "n");
        Stage<T> stage = stageOn(in, capacity);
        return start(stage, List.of(() -> {
            if (n == 0) {
                stage.letGoOfInputs();
            }
            for (long left = n; left > 0; left--) {
                T value = stage.next(in);
                if (value == null) {
                    return;
                }
                if (left == 1) {
                    stage.letGoOfInputs();
                }
                stage.send(value);
            }
        }));
    }

    /**
     * Every value, but never more than {@code count} in any {@code period}: Go's {@code limiter.Wait(ctx)} before each
     * send. The output is always unbuffered, since a buffer would save values up for a burst.
     */
    public <T> RecvChan<T> throttle(RecvChan<T> in, int count, Duration period) {
        requireAtLeast(1, count, "count");
        requirePositive(period, "period");
        Stage<T> stage = stageOn(in, 0);
        return start(stage, List.of(() -> Timing.throttle(stage, in, count, period)));
    }

    /**
     * Each value that no other follows within {@code quiet}: Go's {@code timer.Reset(quiet)} at each receive. The last
     * one goes out as soon as the input ends or fails.
     */
    public <T> RecvChan<T> debounce(RecvChan<T> in, Duration quiet) {
        requirePositive(quiet, "quiet");
        Stage<T> stage = stageOn(in, capacity);
        return start(stage, List.of(() -> Timing.debounce(stage, in, quiet)));
    }

    /**
     * Maps values on {@code workers} goroutines, and delivers the results in the order of the input. A failure takes
     * its place in that order too. The stage holds at most {@code 2 * workers} values, so it pauses behind one that
     * is slow.
     */
    public <T, R> RecvChan<R> map(RecvChan<T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        requireNonNull(in, "in");
        requireAtLeast(1, workers, "workers");
        if (workers == 1) {
            return mapUnordered(in, 1, mapper);
        }
        Stage<R> stage = stageOn(in, capacity);
        return start(stage, new OrderedMap<T, R>(stage, in, workers, refusingNull(mapper)).tasks());
    }

    /**
     * Maps values on {@code workers} goroutines, and delivers each result as soon as it is ready: Go's fan-out. The
     * first failure interrupts the other workers.
     */
    public <T, R> RecvChan<R> mapUnordered(RecvChan<T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        requireAtLeast(1, workers, "workers");
        Mapper<T, R> checked = refusingNull(mapper);
        return forEach(in, workers, (value, out) -> out.send(checked.apply(value)));
    }

    /** Zero or more results for each value, in order, on one goroutine. */
    public <T, R> RecvChan<R> flatMap(RecvChan<T> in, FlatMapper<? super T, R> mapper) {
        return forEach(in, 1, requireNonNull(mapper, "mapper"));
    }

    /**
     * Groups values into unmodifiable lists, none of them empty. A list goes out when it has {@code maxSize} values,
     * when {@code maxWait} has passed since its first was received, or when the input ends or fails. With a
     * {@code maxWait} of zero a list holds the values that were ready.
     */
    public <T> RecvChan<List<T>> batch(RecvChan<T> in, int maxSize, Duration maxWait) {
        requireNonNull(in, "in");
        requireAtLeast(1, maxSize, "maxSize");
        Duration wait = maxWait.isNegative() ? Duration.ZERO : maxWait;
        Stage<List<T>> stage = stageOn(in, capacity);
        return start(stage, List.of(() -> Timing.batch(stage, in, maxSize, wait)));
    }

    /**
     * Stops every stage that still runs, and waits until it has ended. Its goroutines are interrupted, its output
     * fails with a {@link java.util.concurrent.CancellationException}, and the values that it holds are dropped. A
     * failure that no consumer has reached, or that comes in clean-up, goes to the uncaught exception handler. Input
     * channels that the pipeline did not make stay open.
     *
     * <p>A function that ignores interrupts delays this until it returns or sends, but by no more than a second if the
     * pipeline has failed or was cancelled, or if {@link #take} stopped it. When a stage itself calls this, it does not
     * wait.
     */
    @Override
    public void close() {
        stages.close();
    }

    private <T, R> RecvChan<R> forEach(RecvChan<T> in, int workers, FlatMapper<? super T, R> mapper) {
        Stage<R> stage = stageOn(in, capacity);
        Sink<R> out = stage.sink();
        Task worker = () -> {
            for (T value = stage.next(in); value != null; value = stage.next(in)) {
                mapper.apply(value, out);
            }
        };
        return start(stage, Collections.nCopies(workers, worker));
    }

    private <T> RecvChan<T> start(Stage<T> stage, List<Task> tasks) {
        stages.start(stage, tasks);
        return stage.output();
    }

    private <T> Stage<T> stageOn(RecvChan<?> in, int outputCapacity) {
        return new Stage<>(stages, List.of(requireNonNull(in, "in")), 1, outputCapacity);
    }

    static void requirePositive(Duration duration, String name) {
        if (!requireNonNull(duration, name).isPositive()) {
            throw new IllegalArgumentException(name + " must be positive, got " + duration);
        }
    }

    private static <T, R> Mapper<T, R> refusingNull(Mapper<? super T, ? extends R> mapper) {
        requireNonNull(mapper, "mapper");
        return value -> requireNonNull(mapper.apply(value), "the mapper returned null; use flatMap to skip a value");
    }

    private static void requireAtLeast(int least, long value, String name) {
        if (value < least) {
            throw new IllegalArgumentException(name + " must be at least " + least + ", got " + value);
        }
    }
}
