package dev.chan.internal.pipe;

import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline.Mapper;
import java.util.function.Predicate;

/** The bodies of the stages that have one worker and keep no time. */
public final class SerialStages {
    /** A user's function that {@linkplain Worker#emit emits} its results. */
    @FunctionalInterface
    public interface Expansion<T> {
        void apply(T value) throws Exception;
    }

    private SerialStages() {}

    public static <R> void produce(Worker<R> worker, Stage.Body<R> producer) throws Exception {
        worker.throwIfStopped();
        worker.beginCall(null);
        try {
            producer.run(worker);
        } finally {
            worker.endCall();
        }
    }

    public static <T, R> void map(Worker<R> worker, RecvChan<T> in, Mapper<? super T, ? extends R> mapper)
            throws Exception {
        try (var input = new ReadAhead<>(worker, in)) {
            for (T value = input.next(); value != null; value = input.next()) {
                worker.send(worker.<T, R>apply(mapper, value));
            }
        }
    }

    public static <T> void filter(Worker<T> worker, RecvChan<T> in, Predicate<? super T> predicate) throws Exception {
        Mapper<T, Boolean> test = predicate::test;
        try (var input = new ReadAhead<>(worker, in)) {
            for (T value = input.next(); value != null; value = input.next()) {
                if (worker.<T, Boolean>apply(test, value)) {
                    worker.send(value);
                }
            }
        }
    }

    public static <T> void flatMap(Worker<?> worker, RecvChan<T> in, Expansion<T> expansion) throws Exception {
        Mapper<T, Boolean> call = value -> {
            expansion.apply(value);
            return true;
        };
        for (T value = worker.next(in); value != null; value = worker.next(in)) {
            worker.<T, Boolean>apply(call, value);
        }
    }

    /** It lets go before it sends the last value, which its consumer may be slow to receive. */
    public static <T> void take(Worker<T> worker, RecvChan<T> in, long n) throws InterruptedException {
        for (long left = n; left > 0; left--) {
            T value = worker.next(in);
            if (value == null) {
                return;
            }
            if (left == 1) {
                worker.stage.releaseInputs();
            }
            worker.send(value);
        }
    }
}
