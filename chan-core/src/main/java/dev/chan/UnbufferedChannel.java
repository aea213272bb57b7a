package dev.chan;

import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.Handles;
import dev.chan.internal.park.Status;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A channel with no buffer: every value goes from hand to hand.
 *
 * <p>Those who are in line are served under the lock. While there are none, one sender may linger at a door of its own,
 * on the same terms as a receiver does at the other.
 */
@SuppressWarnings("ReferenceEquality") // A door holds the very object that was put there.
final class UnbufferedChannel<T> extends DoorChannel<T> {
    private static final VarHandle SENDER = Handles.field(MethodHandles.lookup(), "senderDoor", Object.class);

    static {
        // Linking allocates, so it is done now and not on the way out of a full heap.
        var rehearsal = new UnbufferedChannel<Object>();
        rehearsal.swapSender(null, null);
        rehearsal.swapReceiver(Take.BARE, null);
    }

    // Null; a sender's value; SENT once a receiver has taken it. Only that sender makes it null again.
    private volatile @Nullable Object senderDoor;

    @Override
    boolean isIdle() {
        return isQuiet();
    }

    @Override
    Status offerFast(Object value) {
        if (giveAtDoor(value)) {
            return sent();
        }
        return mayHavePartner(true) ? Status.NEEDS_LOCK : Status.NOT_READY;
    }

    @Override
    Object pollFast(Take take) {
        Object value = senderDoor;
        if (value != null && value != Status.SENT && isQuiet()) {
            Object result = take.wrap(value);
            if (swapSender(value, Status.SENT)) {
                return result;
            }
        }
        return mayHavePartner(false) ? Status.NEEDS_LOCK : Status.NOT_READY;
    }

    @Override
    boolean looksReady(boolean sending) {
        Object value = senderDoor;
        boolean partnerAtDoor = sending ? hasReceiverAtDoor() : value != null && value != Status.SENT;
        return mayHavePartner(sending) || (partnerAtDoor && isQuiet());
    }

    @Override
    Object linger(Object request, AdaptiveSpin patience, @Nullable Selection select) {
        if (request instanceof Take take) {
            Object result = receiveAtDoor(take, patience, select);
            return result != null ? result : Status.NOT_READY;
        }
        return sendAtDoor(request, patience, select);
    }

    /** If a receiver comes to the other door at the same moment, it is the sender who steps back and serves. */
    private Object sendAtDoor(Object value, AdaptiveSpin patience, @Nullable Selection select) {
        senderCame();
        if (!isQuiet() || !swapSender(null, value)) {
            return Status.NOT_READY;
        }
        int round = START;
        boolean taken;
        try {
            while (senderDoor == value && !hasReceiverAtDoor() && mayStay(round, select)) {
                round = patience.linger(round);
            }
            taken = senderDoor != value || !swapSender(value, null);
        } catch (StackOverflowError e) {
            senderDoor = null;
            throw e;
        }
        if (taken) {
            senderDoor = null;
        }
        patience.paidOff(round, 0, 0);
        return taken ? Status.SENT : attempt(value, UNLESS_STALLED);
    }

    private boolean swapSender(@Nullable Object expected, @Nullable Object next) {
        return SENDER.compareAndSet(this, expected, next);
    }

    @Override
    int length() {
        return 0;
    }
}
