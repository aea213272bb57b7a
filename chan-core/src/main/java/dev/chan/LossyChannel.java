package dev.chan;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A ring that drops a value rather than make a sender wait. An overflow takes the lock; all else is as in the ring. */
final class LossyChannel<T> extends RingChannel<T> {
    enum Victim {
        OLDEST,
        NEWEST
    }

    private final Victim victim;
    private final Consumer<? super T> onDrop;

    // What the lock's holder has dropped, to be reported when it has let go.
    private @Nullable List<T> dropped;

    LossyChannel(int capacity, Victim victim, Consumer<? super T> onDrop) {
        super(capacity);
        this.victim = victim;
        this.onDrop = requireNonNull(onDrop, "onDrop");
    }

    @Override
    Signal offerFast(Object value) {
        return super.offerFast(value) == Signal.SENT ? Signal.SENT : Signal.NEEDS_LOCK;
    }

    @Override
    int offerManyFast(Object[] values) {
        // The whole batch goes, also the part that does not fit.
        return UNSURE;
    }

    @Override
    boolean hasRoom() {
        return true;
    }

    @Override
    boolean push(Object value) {
        if (super.push(value)) {
            return true;
        }
        if (dropped == null) {
            dropped = new ArrayList<>(1);
        }
        if (victim == Victim.NEWEST) {
            dropped.add(asValue(value));
            return true;
        }
        dropped.add(asValue(requireNonNull(pop())));
        return super.push(value);
    }

    @Override
    void unlock() {
        List<T> values = dropped;
        dropped = null;
        super.unlock();
        if (values != null) {
            report(values);
        }
    }

    /** Reports every value, even if the callback throws for some. The sender gets the first exception. */
    private void report(List<T> values) {
        Throwable first = null;
        for (T value : values) {
            try {
                onDrop.accept(value);
            } catch (RuntimeException | Error e) {
                if (first == null) {
                    first = e;
                } else if (!first.equals(e)) {
                    first.addSuppressed(e);
                }
            }
        }
        if (first instanceof Error error) {
            throw error;
        }
        if (first instanceof RuntimeException exception) {
            throw exception;
        }
    }
}
