package dev.chan.internal.channel;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.Handles;
import dev.chan.internal.park.Status;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Where a spinning thread shows its request, so that a partner can serve it with one CAS and without the lock. This is
 * elimination, after Shavit and Touitou. Without it, a pipeline of unbuffered stages takes nearly twice as long.
 *
 * <h2>States</h2>
 *
 * There is one slot for a receiver and one for a sender. Whoever fills a slot owns it, and alone empties it:
 *
 * <pre>
 *              the owner's CAS                 the partner's CAS                  the owner's swap
 *   receiver   null  ------>  its ReceiveOp  ------------------->  the result  ------------------->  null
 *   sender     null  ------>  its value      ------------------->  SENT        ------------------->  null
 * </pre>
 *
 * The owner may also swap before any partner has come, and then finds its own request. So it always knows whether it
 * was served, and one that was served returns its result whatever has happened to the channel meanwhile.
 *
 * <h2>When an exchange takes effect</h2>
 *
 * Each of the two finds the channel {@linkplain AbstractChannel#isIdle idle} during its own operation, and before the
 * partner's CAS. The exchange counts as having happened at the later of those two instants. Both operations were under
 * way then, and the channel was open, with no value and no waiter to overtake. So it precedes any close, even one that
 * gets in before the CAS. To everyone but its partner, a thread in a slot has not yet arrived.
 *
 * <p>A select may own one slot, and watch its other cases from there. It empties the slot before it acts on one of them.
 */
@SuppressWarnings("ReferenceEquality") // A slot holds the very object that was put there.
final class ExchangeSlots {
    private static final VarHandle RECEIVER = Handles.field(MethodHandles.lookup(), "receiver", Object.class);
    private static final VarHandle SENDER = Handles.field(MethodHandles.lookup(), "sender", Object.class);

    private volatile @Nullable Object receiver;
    private volatile @Nullable Object sender;

    // For partners.

    boolean hasReceiver() {
        return receiver instanceof ReceiveOp;
    }

    boolean hasSender() {
        Object value = sender;
        return value != null && value != Status.SENT;
    }

    boolean tryGive(AbstractChannel<?> channel, Object value) {
        if (receiver instanceof ReceiveOp receive && channel.isIdle() && replace(false, receive, receive.wrap(value))) {
            CooperativeYield.afterOperation();
            return true;
        }
        return false;
    }

    /** Returns null if there was no sender to take from. */
    @Nullable
    Object tryTake(AbstractChannel<?> channel, ReceiveOp receive) {
        Object value = sender;
        if (value == null || value == Status.SENT || !channel.isIdle()) {
            return null;
        }
        Object result = receive.wrap(value);
        if (!replace(true, value, Status.SENT)) {
            return null;
        }
        CooperativeYield.afterOperation();
        return result;
    }

    // For owners.

    /** As {@link AbstractChannel#spin}, in the request's slot. Returns null if that could not be had. */
    @Nullable
    Object spin(AbstractChannel<?> channel, Object request, AdaptiveSpin spin, @Nullable OtherCases otherCases) {
        boolean sending = ReceiveOp.isSend(request);
        if (!channel.isIdle() || !replace(sending, null, request)) {
            return null;
        }
        boolean inTime = true;
        Object found;
        try {
            while (inTime && isUnserved(request, sending) && channel.isIdle()) {
                if (otherCases != null && otherCases.anyLooksReady()) {
                    break;
                }
                inTime = spin.pause();
            }
            found = sending ? SENDER.getAndSet(this, null) : RECEIVER.getAndSet(this, null);
        } catch (RuntimeException | Error e) {
            // With no call, for the stack may be full. A slot that stayed filled would swallow a later value.
            if (sending) {
                sender = null;
            } else {
                receiver = null;
            }
            throw e;
        }
        if (inTime) {
            spin.paidOff(0, 0);
        }
        return found != request ? requireNonNull(found) : inTime ? Status.NEEDS_LOCK : Status.NOT_READY;
    }

    /** If both slots fill at the same moment, it is the sender that leaves its own, to serve the receiver. */
    private boolean isUnserved(Object request, boolean sending) {
        return sending ? sender == request && !hasReceiver() : receiver == request;
    }

    private boolean replace(boolean ofSender, @Nullable Object expected, Object next) {
        return ofSender ? SENDER.compareAndSet(this, expected, next) : RECEIVER.compareAndSet(this, expected, next);
    }
}
