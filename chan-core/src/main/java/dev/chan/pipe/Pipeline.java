package dev.chan.pipe;

import static java.util.Objects.requireNonNull;

import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.internal.pipe.FanStages;
import dev.chan.internal.pipe.KeyedMap;
import dev.chan.internal.pipe.OrderedMap;
import dev.chan.internal.pipe.SerialStages;
import dev.chan.internal.pipe.Stage;
import dev.chan.internal.pipe.StageSet;
import dev.chan.internal.pipe.StreamStages;
import dev.chan.internal.pipe.TimedStages;
import dev.chan.internal.pipe.UnorderedMap;
import dev.chan.task.Context;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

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
 *       {@link ChanClosedException} whose cause is the very exception that was thrown. The stage that failed lets go
 *       of its inputs, as {@link #take} does.
 *   <li><b>Leaving.</b> However the consumer leaves the {@code try} block, {@link #close} stops every stage. It stands
 *       for the {@code done} channel that a Go pipeline passes to each stage, and for {@code defer close(done)}.
 *   <li><b>Memory.</b> A stage holds a fixed number of values, so a slow consumer slows the source.
 * </ul>
 *
 * <p>Any channel can be an input, and any thread, a stage's too, may start a stage. {@link Integer#MAX_VALUE}
 * workers means no limit, and starts only as many as are needed.
 */
public final class Pipeline implements AutoCloseable {
    /** The body of {@link #produce}. */
    @FunctionalInterface
    public interface Producer<T> {
        /** Sends any number of values. Returning ends the output; throwing fails it. */
        void produce(Sink<T> out) throws Exception;
    }

    /** The function of {@link #map}, {@link #mapUnordered} and {@link #mapByKey}. Several workers call it at once. */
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

    private final StageSet stages;
    private final int capacity;

    /** A pipeline with no stages yet. Its stages' outputs are unbuffered. */
    public Pipeline() {
        this(new StageSet(null), 0);
    }

    /**
     * A pipeline that also stops when the context is cancelled: Go's {@code case <-ctx.Done()} in every stage. Its
     * outputs then fail with the context's cause. Closing the pipeline does not cancel the context.
     */
    public Pipeline(Context context) {
        this(new StageSet(requireNonNull(context, "context")), 0);
    }

    private Pipeline(StageSet stages, int capacity) {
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

    /**
     * Has the handler told of each value that the pipeline has taken or made, and that nobody will now receive: once, and
     * by the time that {@link #close} returns. Call it before starting stages. It holds for all views of the pipeline.
     *
     * <p>The handler gets what the stages held, what was in their outputs' buffers, and the input of a function that
     * threw or was interrupted, in no particular order. It does not get what a stage drops on purpose, such as a value
     * that a filter refused, or what remains in a channel that the pipeline did not make.
     *
     * <p>It is called for one value at a time, on a goroutine that the pipeline does not interrupt. What it throws goes
     * to the uncaught exception handler.
     *
     * @return this pipeline
     */
    public Pipeline onDiscard(Consumer<Object> handler) {
        stages.onDiscard(requireNonNull(handler, "handler"));
        return this;
    }

    /** The values that a function sends: Go's {@code go func() { defer close(out); ... }()}. */
    public <T> RecvChan<T> produce(Producer<T> producer) {
        requireNonNull(producer, "producer");
        Stage.Body<T> call = worker -> producer.produce(new Sink<>(worker));
        return start(List.of(), capacity, worker -> SerialStages.produce(worker, call));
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

    /** The values of a stream, which runs only as fast as they are received. It is closed however the stage ends. */
    public <T> RecvChan<T> from(Stream<? extends T> values) {
        requireNonNull(values, "values");
        try {
            return start(List.of(), capacity, worker -> StreamStages.from(worker, values));
        } catch (RuntimeException | Error notStarted) {
            try (values) {
                throw notStarted;
            }
        }
    }

    /**
     * Runs stream operations, gatherers too, on one goroutine. That is much cheaper than a stage for each, so use it for
     * steps that do not block. Values are received as the operations ask for them, and if those end early, the stage lets
     * go of its input as {@link #take} does. If the input fails, they see its end, and the failure follows their results.
     *
     * <p>With {@link #onDiscard}, stopping the stage ends the operations' input too, and what they held back, such as
     * part of a window, is discarded in the form in which it comes out. If one of them throws, only the value that they
     * were given last is discarded, since a stream does not tell what else it holds. So
     * keep a step that blocks, may fail or has effects out of the operations that follow a window: give it a later stage.
     */
    public <T, R> RecvChan<R> through(RecvChan<T> in, Function<Stream<T>, Stream<R>> steps) {
        requireNonNull(steps, "steps");
        return startOn(in, worker -> StreamStages.through(worker, in, steps));
    }

    /**
     * The values of all the inputs as they come, each input's in its order: Go's fan-in. The output closes when all
     * have drained, and fails as soon as one is found to have failed.
     */
    public <T> RecvChan<T> merge(List<? extends RecvChan<? extends T>> inputs) {
        List<RecvChan<? extends T>> all = List.copyOf(inputs);
        return start(all, capacity, worker -> FanStages.merge(worker, all));
    }

    /**
     * Channels that each get every value, and then the end or the failure: Go's tee. The slowest sets the pace, but
     * the copies of one value may be received in any order.
     */
    public <T> List<RecvChan<T>> broadcast(RecvChan<T> in, int copies) {
        requireAtLeast(1, copies, "copies");
        return stages.<T>add(List.of(requireNonNull(in, "in")), copies, capacity)
                .start(worker -> FanStages.broadcast(worker, in));
    }

    /** The values that pass a test, in order: Go's {@code if keep(v) { out <- v }}. */
    public <T> RecvChan<T> filter(RecvChan<T> in, Predicate<? super T> predicate) {
        requireNonNull(predicate, "predicate");
        return startOn(in, worker -> SerialStages.filter(worker, in, predicate));
    }

    /**
     * The first {@code n} values: Go's {@code for range n { out <- <-in }}. It receives no more than those, and then
     * stops the stages of this pipeline that fed it and no other stage. A channel from elsewhere stays as it is.
     */
    public <T> RecvChan<T> take(RecvChan<T> in, long n) {
        requireAtLeast(0, n, "n");
        return startOn(in, worker -> SerialStages.take(worker, in, n));
    }

    /**
     * Every value, but never more than {@code count} in any {@code period}: Go's {@code limiter.Wait(ctx)} before each
     * send. The output is always unbuffered, since a buffer would save values up for a burst.
     */
    public <T> RecvChan<T> throttle(RecvChan<T> in, int count, Duration period) {
        requireAtLeast(1, count, "count");
        requirePositive(period, "period");
        return start(List.of(requireNonNull(in, "in")), 0, worker -> TimedStages.throttle(worker, in, count, period));
    }

    /**
     * Each value that no other follows within {@code quiet}: Go's {@code timer.Reset(quiet)} at each receive. The last
     * one goes out as soon as the input ends or fails.
     */
    public <T> RecvChan<T> debounce(RecvChan<T> in, Duration quiet) {
        requirePositive(quiet, "quiet");
        return startOn(in, worker -> TimedStages.debounce(worker, in, quiet));
    }

    /**
     * Maps values on {@code workers} goroutines, and delivers the results in the order of the input. A failure takes
     * its place in that order too. The stage holds at most {@code 2 * workers} values, so it pauses behind one that
     * is slow.
     */
    public <T, R> RecvChan<R> map(RecvChan<T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        requireAtLeast(1, workers, "workers");
        return workers == 1
                ? mapUnordered(in, 1, mapper)
                : startOn(in, new OrderedMap<T, R>(in, workers, refusingNull(mapper)));
    }

    /**
     * Maps values on {@code workers} goroutines, and delivers each result as soon as it is ready: Go's fan-out. The
     * first failure interrupts the other workers.
     */
    public <T, R> RecvChan<R> mapUnordered(RecvChan<T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        requireAtLeast(1, workers, "workers");
        Mapper<T, R> checked = refusingNull(mapper);
        if (workers == 1) {
            return startOn(in, worker -> SerialStages.map(worker, in, checked));
        }
        return startOn(in, new UnorderedMap<T, R>(in, workers, checked));
    }

    /**
     * Maps the values of each key one at a time and in order, and up to {@code workers} keys at once. Results of
     * different keys are delivered as they are ready. The first failure interrupts the other workers.
     *
     * <p>The stage holds at most {@code 32 * workers} values. Other keys pass a slow one until that many wait behind it.
     * Keys are compared with {@code equals}, and nothing is kept for a key that has no value in the stage.
     */
    public <T, R> RecvChan<R> mapByKey(
            RecvChan<T> in, int workers, Function<? super T, ?> keyOf, Mapper<? super T, ? extends R> mapper) {
        requireAtLeast(1, workers, "workers");
        return startOn(in, new KeyedMap<T, R>(in, workers, requireNonNull(keyOf, "keyOf"), refusingNull(mapper)));
    }

    /** Zero or more results for each value, in order, on one goroutine. */
    public <T, R> RecvChan<R> flatMap(RecvChan<T> in, FlatMapper<? super T, R> mapper) {
        requireNonNull(mapper, "mapper");
        return startOn(in, worker -> {
            Sink<R> out = new Sink<>(worker);
            SerialStages.flatMap(worker, in, value -> mapper.apply(value, out));
        });
    }

    /**
     * Groups values into unmodifiable lists, none of them empty. A list goes out when it has {@code maxSize} values,
     * when {@code maxWait} has passed since its first was received, or when the input ends or fails. With a
     * {@code maxWait} of zero a list holds the values that were ready.
     */
    public <T> RecvChan<List<T>> batch(RecvChan<T> in, int maxSize, Duration maxWait) {
        requireAtLeast(1, maxSize, "maxSize");
        Duration wait = maxWait.isNegative() ? Duration.ZERO : maxWait;
        return startOn(in, worker -> TimedStages.batch(worker, in, maxSize, wait));
    }

    /**
     * Stops every stage that still runs, and waits until it has ended. Its goroutines are interrupted, its output
     * fails with a {@link java.util.concurrent.CancellationException}, and the values that it holds are
     * {@linkplain #onDiscard discarded}. A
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

    private <R> RecvChan<R> startOn(RecvChan<?> in, Stage.Body<R> body) {
        return start(List.of(requireNonNull(in, "in")), capacity, body);
    }

    private <R> RecvChan<R> start(List<? extends RecvChan<?>> inputs, int outputCapacity, Stage.Body<R> body) {
        return stages.<R>add(inputs, 1, outputCapacity).start(body).getFirst();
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
