package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.Status;
import java.util.function.Consumer;

/** A ring that drops a value rather than make a sender wait. An overflow takes the lock; all else is as in the ring. */
final class LossyChannel<T> extends RingChannel<T> {
    enum Victim {
        OLDEST,
        NEWEST
    }

    private final Victim victim;
    private final Consumer<? super T> onDrop;

    LossyChannel(int capacity, Victim victim, Consumer<? super T> onDrop) {
        super(capacity);
        this.victim = victim;
        this.onDrop = requireNonNull(onDrop, "onDrop");
    }

    @Override
    Status offerFast(Object value) {
        Status result = super.offerFast(value);
        return result == Status.NOT_READY ? Status.NEEDS_LOCK : result;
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
    Object push(Object value) {
        if (size() < cap()) {
            return super.push(value);
        }
        var dropped = new Dropped<T>(asValue(victim == Victim.NEWEST ? value : peek()), onDrop);
        if (victim == Victim.OLDEST) {
            beginMove();
            pop();
            super.push(value);
        }
        return dropped;
    }
}
