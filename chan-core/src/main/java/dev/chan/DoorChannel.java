package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.Handles;
import dev.chan.internal.park.Status;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A small channel with a door, where one receiver may linger while the channel is {@linkplain #isIdle idle}. A sender
 * serves it there with one CAS, and goes on. (This is elimination, after Shavit and Touitou.)
 *
 * <p>Both have found the channel idle during their operations and before that CAS. The exchange happens at the later of
 * those two instants, when it overtakes no waiter and no value, and precedes any close. To everyone else, a thread at a
 * door has not yet arrived.
 *
 * <p>A select may stand at one door, and watch its other cases from there. It leaves the door before it acts on one.
 */
@SuppressWarnings("ReferenceEquality") // A door holds the very object that was put there.
abstract sealed class DoorChannel<T> extends Channel<T> permits UnbufferedChannel, CellChannel {
    private static final VarHandle DOOR = Handles.field(MethodHandles.lookup(), "receiverDoor", Object.class);

    // Null; a receiver's Take; what a sender has made with it. Only that receiver makes it null again.
    private volatile @Nullable Object receiverDoor;

    // A hint, written in races.
    private boolean carried;

    /** Whether, at the instant of one read, it was open, held no value and had nobody in line. */
    abstract boolean isIdle();

    final boolean hasReceiverAtDoor() {
        return receiverDoor instanceof Take;
    }

    final boolean giveAtDoor(Object value) {
        return receiverDoor instanceof Take take && isIdle() && swapReceiver(take, take.wrap(value));
    }

    /** What to report for a send that did not wait. */
    static Status sent() {
        return CooperativeYield.standsForMany() ? Status.SENT_MANY : Status.SENT;
    }

    final boolean takeDoor(Take take) {
        return isIdle() && swapReceiver(null, take);
    }

    /** Null if it could not take the door. */
    final @Nullable Object receiveAtDoor(Take take, AdaptiveSpin patience, @Nullable Selection select) {
        // Taken in the frame that gives it back, since a call in between could overflow and leave it taken for good.
        if (!takeDoor(take)) {
            return null;
        }
        int round = START;
        boolean given;
        try {
            while (receiverDoor == take && mayStay(round, select)) {
                round = patience.linger(round);
            }
            given = receiverDoor != take || !swapReceiver(take, null);
        } catch (StackOverflowError e) {
            receiverDoor = null;
            throw e;
        }
        Object result = Status.NOT_READY;
        if (given) {
            // No call comes first, since one that overflowed would leave the door taken for good.
            Object made = receiverDoor;
            receiverDoor = null;
            result = requireNonNull(made);
            senderCame();
        }
        patience.paidOff(round, 0, 0);
        return given ? result : attempt(take, UNLESS_STALLED);
    }

    final boolean mayStay(int round, @Nullable Selection select) {
        return round != OVER && isIdle() && (select == null || !select.looksReadyBeside(this));
    }

    final boolean swapReceiver(@Nullable Object expected, @Nullable Object next) {
        return DOOR.compareAndSet(this, expected, next);
    }

    @Override
    final boolean hasCarried() {
        return carried;
    }

    @Override
    final void senderCame() {
        if (!carried) {
            carried = true;
        }
    }
}
