package dev.chan.internal.pipe;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.pipe.Pipeline.Mapper;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One goroutine of a stage. A body receives, calls the user's function and sends through it, and it discards the value in
 * hand if one of those throws.
 *
 * <p>{@code close} does not wait for ever for a function that ignores its interrupt, but must still account for that
 * function's input. So while the pipeline has a discard handler, {@code call} says where the worker is:
 *
 * <pre>
 * null            in the library's code, which will soon discard whatever it holds
 * a value         in a function with that input; whoever takes the value out of the field owns it
 * NO_INPUT        in a function that has no input, or has sent that very object on
 * INPUT_TAKEN     in a function whose input close has discarded, so its results count for nothing
 * </pre>
 *
 * @param <R> the type of the values that its stage sends
 */
public final class Worker<R> {
    private enum Marker {
        NO_INPUT,
        INPUT_TAKEN
    }

    private static final ThreadLocal<@Nullable Worker<?>> CURRENT = new ThreadLocal<>();

    final Stage<R> stage;
    private final Discards discards;
    private final Chan<R> out;
    private final AtomicReference<@Nullable Object> call = new AtomicReference<>();
    // Sends under way from inside the function, which may make them on any thread.
    private final AtomicInteger emitting = new AtomicInteger();
    // For its own thread alone.
    private boolean receiving;

    Worker(Stage<R> stage) {
        this.stage = stage;
        discards = stage.owner.discards;
        out = stage.outputs.getFirst().channel;
    }

    void bindToThread() {
        CURRENT.set(this);
    }

    /** The calling thread's worker, if it is one of that pipeline's. */
    static @Nullable Worker<?> currentIn(StageSet pipeline) {
        Worker<?> worker = CURRENT.get();
        return worker != null && worker.stage.owner.equals(pipeline) ? worker : null;
    }

    void throwIfStopped() {
        if (stage.isStopped()) {
            throw new CancellationException("the stage was stopped");
        }
    }

    void discard(Object value) {
        discards.add(value);
    }

    boolean keepsAccount() {
        return discards.isOn();
    }

    // Receiving. Each method looks at the stage first, since a user's function may have swallowed the interrupt.

    /** Whether it is the stage that is receiving, and not a user's function on this thread. */
    boolean isReceiving() {
        return receiving;
    }

    void setReceiving(boolean receiving) {
        this.receiving = receiving;
    }

    /** The next value of an input, or null at its end. If that end is a failure, it becomes this stage's end too. */
    <T> @Nullable T next(RecvChan<T> in) throws InterruptedException {
        throwIfStopped();
        Throwable failure = null;
        receiving = true;
        try {
            T value = in.recvOrNull();
            if (value != null) {
                return value;
            }
        } catch (ChanClosedException failed) {
            failure = failed.getCause();
        } finally {
            receiving = false;
        }
        inputEnded(failure);
        return null;
    }

    /** As {@link #next}, and adds up to {@code max} values to the list. False at the end. */
    <T> boolean nextInto(List<T> list, RecvChan<T> in, int max) throws InterruptedException {
        throwIfStopped();
        Throwable failure = null;
        receiving = true;
        try {
            if (in.recvBatch(list, max) > 0) {
                return true;
            }
        } catch (ChanClosedException failed) {
            failure = failed.getCause();
        } finally {
            receiving = false;
        }
        inputEnded(failure);
        return false;
    }

    /** As {@link #next}, and also null if the time passes. */
    <T> @Nullable T nextWithin(RecvChan<T> in, Duration timeout) throws InterruptedException {
        throwIfStopped();
        RecvResult<T> result;
        receiving = true;
        try {
            result = in.tryRecv(timeout);
        } finally {
            receiving = false;
        }
        if (result instanceof RecvResult.Closed<T> end) {
            inputEnded(end.cause());
        }
        return result instanceof RecvResult.Value<T> next ? next.value() : null;
    }

    /** Throws if the input ended because the pipeline is stopping: that is no reason to send what was held back. */
    void inputEnded(@Nullable Throwable failure) {
        stage.stopIfCancelled();
        if (failure != null) {
            stage.inputFailed(failure);
        }
        throwIfStopped();
    }

    // Sending.

    /** Sends a value, or else discards it and throws. */
    void send(R value) throws InterruptedException {
        try {
            out.send(value);
        } catch (Throwable notSent) {
            discard(value);
            throw notSent;
        }
    }

    /** How many values a send could take now without waiting. */
    int room() {
        return out.cap() - out.len();
    }

    /** As {@link #send}, from inside a user's function. */
    public void emit(R value) throws InterruptedException {
        requireNonNull(value, "a stage cannot send null");
        if (!discards.isOn()) {
            send(value);
            return;
        }
        emitting.incrementAndGet();
        try {
            if (ownsResult(value)) {
                send(value);
            } else {
                throwIfStopped();
            }
        } finally {
            emitting.decrementAndGet();
        }
    }

    /** Takes on a result of the function. If that is its input itself, it must not be discarded as both. */
    boolean ownsResult(Object value) {
        return call.compareAndExchange(value, Marker.NO_INPUT) != Marker.INPUT_TAKEN;
    }

    // Calling the user's functions.

    /** The function's result, which the caller then owns in place of the input. If this throws, the input is discarded. */
    <T, V> V apply(Mapper<? super T, ? extends V> function, T input) throws Exception {
        V result;
        beginCall(input);
        try {
            throwIfStopped();
            result = function.apply(input);
        } catch (Throwable failure) {
            failCall(input);
            throw failure;
        }
        if (!endCall()) {
            throw new CancellationException("the pipeline was closed without waiting for this function");
        }
        return result;
    }

    void beginCall(@Nullable Object input) {
        if (discards.isOn()) {
            call.set(input == null ? Marker.NO_INPUT : input);
        }
    }

    /** False if close has discarded the input meanwhile. */
    boolean endCall() {
        return !discards.isOn() || call.getAndSet(null) != Marker.INPUT_TAKEN;
    }

    void failCall(Object input) {
        if (!(call.getAndSet(null) instanceof Marker)) {
            discard(input);
        }
    }

    /** Has close wait for this worker wherever it is, since its function is now giving up values to discard. */
    void neverAbandon() {
        emitting.incrementAndGet();
    }

    /** For close, once the stage is stopped. If the worker is in a function, this discards its input and returns true. */
    boolean abandonCall() {
        Object input = call.get();
        if (input == null || emitting.get() > 0) {
            return false;
        }
        if (input instanceof Marker) {
            return true;
        }
        if (!call.compareAndSet(input, Marker.INPUT_TAKEN)) {
            return false;
        }
        discard(input);
        return true;
    }
}
