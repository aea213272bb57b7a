package dev.chan.bench.pipelines;

import static java.util.Objects.requireNonNull;

import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline;
import java.time.Duration;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** A source, map, filter, map and batch of 100, written in several ways. Each returns the sum of what came out. */
final class Chains {
    private static final int BATCH = 100;
    private static final int WORKERS = 4;
    private static final long WORK_NANOS = 2_000;
    private static final Duration MAX_WAIT = Duration.ofSeconds(1);

    private Chains() {}

    private static int first(int value) {
        return value + 1;
    }

    private static boolean keep(int value) {
        return value % 4 != 0;
    }

    private static int last(int value) {
        return 2 * value;
    }

    private static int slowLast(int value) {
        long start = System.nanoTime();
        while (System.nanoTime() - start < WORK_NANOS) {
            Thread.onSpinWait();
        }
        return last(value);
    }

    static long expectedSum(int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += keep(first(i)) ? last(first(i)) : 0;
        }
        return sum;
    }

    private static long sum(List<Integer> batch) {
        long sum = 0;
        for (int value : batch) {
            sum += value;
        }
        return sum;
    }

    // Chan.

    static long stages(int count, int capacity) {
        try (var pipe = new Pipeline().buffered(capacity)) {
            return batchAndSum(pipe, pipe.map(kept(pipe, count), 1, Chains::last));
        }
    }

    static long through(int count, int capacity) {
        try (var pipe = new Pipeline().buffered(capacity)) {
            return batchAndSum(
                    pipe,
                    pipe.through(
                            source(pipe, count),
                            values -> values.map(Chains::first)
                                    .filter(Chains::keep)
                                    .map(Chains::last)));
        }
    }

    static long parallel(int count, int capacity) {
        try (var pipe = new Pipeline().buffered(capacity)) {
            return batchAndSum(pipe, pipe.map(kept(pipe, count), WORKERS, Chains::slowLast));
        }
    }

    private static RecvChan<Integer> source(Pipeline pipe, int count) {
        return pipe.produce(out -> {
            for (int i = 0; i < count; i++) {
                out.send(i);
            }
        });
    }

    private static RecvChan<Integer> kept(Pipeline pipe, int count) {
        return pipe.filter(pipe.map(source(pipe, count), 1, Chains::first), Chains::keep);
    }

    private static long batchAndSum(Pipeline pipe, RecvChan<Integer> values) {
        return pipe.batch(values, BATCH, MAX_WAIT).stream()
                .mapToLong(Chains::sum)
                .sum();
    }

    // Reactor, which runs the steps on one thread unless it is told otherwise.

    static long reactor(int count) {
        return total(kept(count).map(Chains::last).bufferTimeout(BATCH, MAX_WAIT));
    }

    /** With the source on a thread of its own, as a pipeline's always is. It prefetches 256 values. */
    static long reactorOnTwoThreads(int count) {
        return total(Flux.range(0, count)
                .subscribeOn(Schedulers.parallel())
                .publishOn(Schedulers.parallel())
                .map(Chains::first)
                .filter(Chains::keep)
                .map(Chains::last)
                .bufferTimeout(BATCH, MAX_WAIT));
    }

    static long reactorWithoutTimeLimit(int count) {
        return total(kept(count).map(Chains::last).buffer(BATCH));
    }

    /** Keeps the order, as the pipeline's map does. */
    static long reactorParallel(int count) {
        return total(kept(count)
                .flatMapSequential(
                        value -> Mono.fromCallable(() -> slowLast(value)).subscribeOn(Schedulers.parallel()), WORKERS)
                .bufferTimeout(BATCH, MAX_WAIT));
    }

    private static Flux<Integer> kept(int count) {
        return Flux.range(0, count).map(Chains::first).filter(Chains::keep);
    }

    private static long total(Flux<List<Integer>> batches) {
        return requireNonNull(batches.map(Chains::sum).reduce(0L, Long::sum).block());
    }
}
