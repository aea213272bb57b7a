package dev.chan;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A channel with no buffer: every value goes from hand to hand.
 *
 * <p>Those who are in line are served under the lock. But while the channel is {@linkplain #isQuiet quiet}, one sender
 * and one receiver may each linger at a door, where a partner serves them with one CAS. (This is elimination, after Shavit
 * and Touitou.) Both have found the channel quiet during their operations and before that CAS. The exchange happens at
 * the later of those two instants, when it overtakes nobody and precedes any close. To everyone else, a thread at a door
 * has not yet arrived.
 */
final class UnbufferedChannel<T> extends Channel<T> {
    private static final VarHandle SENDER = Handles.field(MethodHandles.lookup(), "senderDoor", Object.class);
    private static final VarHandle RECEIVER = Handles.field(MethodHandles.lookup(), "receiverDoor", Object.class);

    // Null; a sender's value; SENT once a receiver has taken it. Only that sender makes it null again.
    private volatile @Nullable Object senderDoor;

    // Null; NOT_READY for a receiver; the value that a sender has given it. Only that receiver makes it null again.
    private volatile @Nullable Object receiverDoor;

    @Override
    Signal offerFast(Object value) {
        if (receiverDoor == Signal.NOT_READY && isQuiet() && RECEIVER.compareAndSet(this, Signal.NOT_READY, value)) {
            return Signal.SENT;
        }
        return mayHaveReceiver() ? Signal.NEEDS_LOCK : Signal.NOT_READY;
    }

    @Override
    Object pollFast() {
        Object value = senderDoor;
        if (value != null && value != Signal.SENT && isQuiet() && SENDER.compareAndSet(this, value, Signal.SENT)) {
            return value;
        }
        return mayHaveSender() ? Signal.NEEDS_LOCK : Signal.NOT_READY;
    }

    @Override
    Object attemptLingering(@Nullable Object value) {
        return value != null ? sendAtDoor(value) : receiveAtDoor();
    }

    /** If a receiver comes to the other door at the same moment, it is the sender who steps back and serves. */
    private Object sendAtDoor(Object value) {
        if (!isQuiet() || !SENDER.compareAndSet(this, null, value)) {
            return Signal.NOT_READY;
        }
        int round = START;
        while (round != OVER && senderDoor != Signal.SENT && receiverDoor != Signal.NOT_READY && isQuiet()) {
            round = linger(round);
        }
        if (SENDER.getAndSet(this, null) != Signal.SENT && offerFast(value) != Signal.SENT) {
            return Signal.NOT_READY;
        }
        paidOff(round, 0, 0);
        return Signal.SENT;
    }

    private Object receiveAtDoor() {
        if (!isQuiet() || !RECEIVER.compareAndSet(this, null, Signal.NOT_READY)) {
            return Signal.NOT_READY;
        }
        int round = START;
        while (round != OVER && receiverDoor == Signal.NOT_READY && isQuiet()) {
            round = linger(round);
        }
        Object result = requireNonNull((Object) RECEIVER.getAndSet(this, null));
        if (result != Signal.NOT_READY) {
            paidOff(round, 0, 0);
        }
        return result;
    }

    @Override
    public int len() {
        return 0;
    }
}
