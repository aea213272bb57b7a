package dev.chan;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Cases whose bodies have no result, for a {@link Select} that is a statement.
 *
 * {@snippet :
 * select(
 *         On.recv(jobs, job -> System.out.println(job)),
 *         On.timeout(Duration.ofSeconds(1), () -> System.out.println("idle")));
 * }
 *
 * @deprecated Use {@link Select#choose(Arm...)}, whose branches are ordinary code. This class keeps working.
 */
@Deprecated
public final class On {
    /**
     * The body of a case that received a value.
     *
     * @param <T> the type of the value
     */
    @FunctionalInterface
    public interface Receiver<T> {
        /** Uses the value. */
        void accept(T value) throws InterruptedException;
    }

    /** The body of a case that has no value to pass on. */
    @FunctionalInterface
    public interface Action {
        /** Runs the body. */
        void run() throws InterruptedException;
    }

    private On() {}

    /** {@code case v := <-ch:}, as {@link RecvChan#onRecv(Handler)}. */
    public static <T> Case<@Nullable Void> recv(RecvChan<T> channel, Receiver<? super T> receiver) {
        return channel.<@Nullable Void>onRecv(handler(receiver));
    }

    /** {@code case v, ok := <-ch:}, as {@link RecvChan#onRecv(Handler, Then)}. */
    public static <T> Case<@Nullable Void> recv(RecvChan<T> channel, Receiver<? super T> receiver, Action whenClosed) {
        return channel.<@Nullable Void>onRecv(handler(receiver), then(whenClosed));
    }

    /** {@code case <-done:}, for a channel that signals by closing. */
    public static Case<@Nullable Void> closed(RecvChan<Void> done, Action action) {
        return recv(done, unused -> action.run(), action);
    }

    /** {@code case ch <- value:}, as {@link SendChan#onSend}. */
    public static <T> Case<@Nullable Void> send(SendChan<T> channel, T value, Action action) {
        return channel.<@Nullable Void>onSend(value, then(action));
    }

    /** {@code case <-time.After(timeout):}, as {@link Select#onTimeout}. */
    public static Case<@Nullable Void> timeout(Duration timeout, Action action) {
        return Select.<@Nullable Void>onTimeout(timeout, then(action));
    }

    /** {@code default:}, as {@link Select#otherwise}. */
    public static Case<@Nullable Void> otherwise(Action action) {
        return Select.<@Nullable Void>otherwise(then(action));
    }

    private static <T> Handler<T, @Nullable Void> handler(Receiver<T> receiver) {
        requireNonNull(receiver);
        return value -> {
            receiver.accept(value);
            return null;
        };
    }

    private static Then<@Nullable Void> then(Action action) {
        requireNonNull(action);
        return () -> {
            action.run();
            return null;
        };
    }
}
