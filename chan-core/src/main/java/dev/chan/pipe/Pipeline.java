package dev.chan.pipe;

import static java.util.Objects.requireNonNull;

import dev.chan.AnyOf;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.task.Task;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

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
        this(new Stages(), 0);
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
        Stage<T> stage = new Stage<>(capacity);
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
        Stage<T> stage = new Stage<>(capacity);
        return start(stage, List.of(() -> {
            try {
                while (true) {
                    stage.send(AnyOf.<T>recv(all).value());
                }
            } catch (ChanClosedException end) {
                stage.inputEnded(end);
            }
        }));
    }

    /**
     * Maps values on {@code workers} goroutines, and delivers the results in the order of the input. A failure takes
     * its place in that order too. The stage holds at most {@code 2 * workers} values, so it pauses behind one that
     * is slow.
     */
    public <T, R> RecvChan<R> map(RecvChan<T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        requireNonNull(in, "in");
        requireAtLeast(1, workers, "workers");
        Stage<R> stage = new Stage<>(capacity);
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

    /** Zero or more results for each value, in order, on one goroutine. It also serves as a filter. */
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
        Stage<List<T>> stage = new Stage<>(capacity);
        return start(stage, List.of(() -> {
            for (T first = stage.next(in); first != null; first = stage.next(in)) {
                stage.send(fillBatch(first, in, maxSize, wait));
            }
        }));
    }

    /**
     * Stops every stage that still runs, and waits until it has ended. Its goroutines are interrupted, its output
     * fails with a {@link java.util.concurrent.CancellationException}, and the values that it holds are dropped, as is
     * anything that it throws from then on. Input channels that the pipeline did not make stay open.
     *
     * <p>A function that ignores interrupts delays this until it returns or sends. When a stage itself calls this,
     * it does not wait.
     */
    @Override
    public void close() {
        stages.close();
    }

    private <T, R> RecvChan<R> forEach(RecvChan<T> in, int workers, FlatMapper<? super T, R> mapper) {
        requireNonNull(in, "in");
        Stage<R> stage = new Stage<>(capacity);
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

    private static <T> List<T> fillBatch(T first, RecvChan<T> in, int maxSize, Duration maxWait)
            throws InterruptedException {
        long start = System.nanoTime();
        List<T> batch = new ArrayList<>();
        batch.add(first);
        while (batch.size() < maxSize
                && in.tryRecv(maxWait.minusNanos(System.nanoTime() - start)) instanceof RecvResult.Value<T> next) {
            batch.add(next.value());
        }
        return Collections.unmodifiableList(batch);
    }

    private static <T, R> Mapper<T, R> refusingNull(Mapper<? super T, ? extends R> mapper) {
        requireNonNull(mapper, "mapper");
        return value -> requireNonNull(mapper.apply(value), "the mapper returned null; use flatMap to skip a value");
    }

    private static void requireAtLeast(int least, int value, String name) {
        if (value < least) {
            throw new IllegalArgumentException(name + " must be at least " + least + ", got " + value);
        }
    }
}
