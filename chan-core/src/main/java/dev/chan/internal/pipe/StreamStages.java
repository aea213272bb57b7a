package dev.chan.internal.pipe;

import static java.util.Objects.requireNonNull;

import dev.chan.RecvChan;
import java.util.Spliterator;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** The bodies of the stages that run a stream. They push its values, since its iterator would buffer a whole flatMap. */
public final class StreamStages {
    private StreamStages() {}

    public static <R> void from(Worker<R> worker, Stream<? extends R> values) {
        worker.beginCall(null);
        try (values) {
            worker.throwIfStopped();
            values.sequential().forEachOrdered(value -> emit(worker, value));
        } finally {
            worker.endCall();
        }
    }

    public static <T, R> void through(Worker<R> worker, RecvChan<T> in, Function<Stream<T>, Stream<R>> steps) {
        worker.throwIfStopped();
        try (var input = new ReadAhead<>(worker, in)) {
            new Steps<>(worker, input).run(steps);
        }
    }

    private static <R> void emit(Worker<R> worker, R value) {
        try {
            worker.emit(value);
        } catch (InterruptedException e) {
            throw cancellation(e);
        }
    }

    private static CancellationException cancellation(InterruptedException cause) {
        Thread.currentThread().interrupt();
        var cancelled = new CancellationException("the stage was interrupted");
        cancelled.initCause(cause);
        return cancelled;
    }

    /**
     * Both ends of the user's stream operations.
     *
     * <p>Operations such as {@code sorted} and a window keep values where nobody else can see them, and give them up only
     * at the end of their input. So when the stage is stopped and discards are reported, it ends the input in place of
     * throwing, and discards what then comes out. As the operations might also make values for ever, it does so for no
     * more results than it has taken values, and a margin.
     */
    private static final class Steps<T, R> implements Spliterator<T> {
        private static final int MARGIN = 1024;

        private final Worker<R> worker;
        private final ReadAhead<T> input;
        private long allowance = MARGIN;
        // Cleared for good if close discards the value that the operations are working on.
        private boolean ownsResults = true;
        private boolean flushing;
        private boolean inputEnded;

        Steps(Worker<R> worker, ReadAhead<T> input) {
            this.worker = worker;
            this.input = input;
        }

        void run(Function<Stream<T>, Stream<R>> steps) {
            worker.beginCall(null);
            try (Stream<R> results =
                    requireNonNull(steps.apply(StreamSupport.stream(this, false)), "the steps returned null")) {
                results.sequential().forEachOrdered(this::deliver);
            } catch (RuntimeException thrown) {
                // Without a cause, or it would pass for a mere consequence of the stop and the loss would go untold.
                if (flushing && inputEnded && allowance >= 0) {
                    throw new IllegalStateException(
                            "a step of through threw as it gave up what it held, so those values could not be"
                                    + " discarded; move steps that block to a later stage. It threw: " + thrown);
                }
                throw thrown;
            } finally {
                worker.endCall();
            }
        }

        @Override
        public boolean tryAdvance(Consumer<? super T> action) {
            worker.endCall();
            T value = receive();
            worker.beginCall(value);
            if (value == null) {
                inputEnded = true;
                return false;
            }
            allowance++;
            try {
                action.accept(value);
            } catch (Throwable failure) {
                worker.failCall(value);
                worker.beginCall(null);
                throw failure;
            }
            ownsResults &= worker.endCall();
            worker.beginCall(null);
            return true;
        }

        private @Nullable T receive() {
            try {
                worker.throwIfStopped();
                return input.next();
            } catch (InterruptedException e) {
                flushOrThrow(cancellation(e));
            } catch (CancellationException stopped) {
                flushOrThrow(stopped);
            }
            return null;
        }

        private void deliver(R result) {
            requireNonNull(result, "the steps gave null; use filter to skip a value");
            if (worker.stage.isStopped() && worker.keepsAccount()) {
                beginFlush();
                if (worker.ownsResult(result) && ownsResults) {
                    worker.discard(result);
                }
                if (--allowance < 0) {
                    worker.throwIfStopped();
                }
                return;
            }
            try {
                emit(worker, result);
            } catch (IllegalStateException failedOrCancelled) {
                flushOrThrow(failedOrCancelled);
            }
        }

        private void flushOrThrow(RuntimeException stop) {
            if (!worker.keepsAccount()) {
                throw stop;
            }
            worker.stage.fail(stop);
            beginFlush();
        }

        private void beginFlush() {
            if (!flushing) {
                flushing = true;
                worker.neverAbandon();
            }
        }

        @Override
        public @Nullable Spliterator<T> trySplit() {
            return null;
        }

        @Override
        public long estimateSize() {
            return Long.MAX_VALUE;
        }

        @Override
        public int characteristics() {
            return ORDERED | NONNULL;
        }
    }
}
