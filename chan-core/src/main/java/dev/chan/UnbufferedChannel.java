package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.waiting.Handles;
import dev.chan.waiting.Signal;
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
 *
 * <p>A select may stand at one door, and watch its other cases from there. It leaves the door before it acts on one.
 */
@SuppressWarnings("ReferenceEquality") // A door holds the very object that was put there.
final class UnbufferedChannel<T> extends Channel<T> {
    private static final VarHandle SENDER = Handles.field(MethodHandles.lookup(), "senderDoor", Object.class);
    private static final VarHandle RECEIVER = Handles.field(MethodHandles.lookup(), "receiverDoor", Object.class);

    static {
        // Linking allocates, so it is done now and not on the way out of a full heap.
        var rehearsal = new UnbufferedChannel<Object>();
        rehearsal.swapSender(null, null);
        rehearsal.swapReceiver(Take.BARE, null);
    }

    // Null; a sender's value; SENT once a receiver has taken it. Only that sender makes it null again.
    private volatile @Nullable Object senderDoor;

    // Null; a receiver's Take; what a sender has made with it. Only that receiver makes it null again.
    private volatile @Nullable Object receiverDoor;

    // A hint, written in races.
    private boolean carried;

    @Override
    Signal offerFast(Object value) {
        if (receiverDoor instanceof Take take && isQuiet() && swapReceiver(take, take.wrap(value))) {
            return Signal.SENT;
        }
        return mayHavePartner(true) ? Signal.NEEDS_LOCK : Signal.NOT_READY;
    }

    @Override
    Object pollFast(Take take) {
        Object value = senderDoor;
        if (value != null && value != Signal.SENT && isQuiet()) {
            Object result = take.wrap(value);
            if (swapSender(value, Signal.SENT)) {
                return result;
            }
        }
        return mayHavePartner(false) ? Signal.NEEDS_LOCK : Signal.NOT_READY;
    }

    @Override
    boolean looksReady(boolean sending) {
        Object door = sending ? receiverDoor : senderDoor;
        boolean partnerAtDoor = sending ? door instanceof Take : door != null && door != Signal.SENT;
        return mayHavePartner(sending) || (partnerAtDoor && isQuiet());
    }

    @Override
    boolean hasCarried() {
        return carried;
    }

    @Override
    void senderCame() {
        if (!carried) {
            carried = true;
        }
    }

    @Override
    Object linger(Object request, @Nullable Selection select) {
        return request instanceof Take take ? receiveAtDoor(take, select) : sendAtDoor(request, select);
    }

    /** If a receiver comes to the other door at the same moment, it is the sender who steps back and serves. */
    private Object sendAtDoor(Object value, @Nullable Selection select) {
        senderCame();
        if (!isQuiet() || !swapSender(null, value)) {
            return Signal.NOT_READY;
        }
        int round = START;
        boolean taken;
        try {
            while (senderDoor == value && !(receiverDoor instanceof Take) && mayStay(round, select)) {
                round = linger(round, false);
            }
            taken = senderDoor != value || !swapSender(value, null);
        } catch (StackOverflowError e) {
            senderDoor = null;
            throw e;
        }
        if (taken) {
            SENDER.setRelease(this, null);
        }
        paidOff(round, 0, 0);
        return taken ? Signal.SENT : attempt(value, UNLESS_STALLED);
    }

    private Object receiveAtDoor(Take take, @Nullable Selection select) {
        if (!isQuiet() || !swapReceiver(null, take)) {
            return Signal.NOT_READY;
        }
        int round = START;
        boolean given;
        try {
            while (receiverDoor == take && mayStay(round, select)) {
                round = linger(round, false);
            }
            given = receiverDoor != take || !swapReceiver(take, null);
        } catch (StackOverflowError e) {
            receiverDoor = null;
            throw e;
        }
        Object result = Signal.NOT_READY;
        if (given) {
            result = requireNonNull(receiverDoor);
            RECEIVER.setRelease(this, null);
            senderCame();
        }
        paidOff(round, 0, 0);
        return given ? result : attempt(take, UNLESS_STALLED);
    }

    private boolean mayStay(int round, @Nullable Selection select) {
        return round != OVER && isQuiet() && (select == null || !select.looksReadyBeside(this));
    }

    private boolean swapSender(@Nullable Object expected, @Nullable Object next) {
        return SENDER.compareAndSet(this, expected, next);
    }

    private boolean swapReceiver(@Nullable Object expected, @Nullable Object next) {
        return RECEIVER.compareAndSet(this, expected, next);
    }

    @Override
    int length() {
        return 0;
    }
}
