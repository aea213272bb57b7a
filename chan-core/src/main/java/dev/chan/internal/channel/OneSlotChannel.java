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
 * A channel of capacity 1: a reply, a signal, or a lock. Its whole buffer is one field, so it is small, and a value
 * crosses between cores with one cache line. A ring of one slot takes 1.7 times as long.
 *
 * <h2>States of the cell</h2>
 *
 * <pre>
 *           a send's CAS
 *   null  <-------------->  a value          Each fast path takes effect at its CAS.
 *     \    a receive's CAS    /
 *      +------ FROZEN -------+               freeze and thaw. Meanwhile the value, if any, is in "held".
 * </pre>
 *
 * No fast path expects FROZEN. The cell stays so while the lock is held, while anyone is queued, and for good once the
 * channel is closed; receivers then drain it under the lock.
 */
@SuppressWarnings("ReferenceEquality") // The cell holds the very object that was put there.
public final class OneSlotChannel<T> extends AbstractChannel<T> {
    private static final VarHandle CELL = Handles.field(MethodHandles.lookup(), "cell", Object.class);
    private static final Object FROZEN = new Object();
    private static final Step<OneSlotChannel<?>, Boolean> KEEP_VERSIONS = (self, keep) -> self.keepsVersions = keep;

    private volatile @Nullable Object cell;

    // Guarded by the lock, except that looksReady reads it in a race.
    private @Nullable Object held;

    // Set under the lock, for good. A fast path leaves no count behind, so a channel that needs versions stays frozen.
    private volatile boolean keepsVersions;

    // As in UnbufferedChannel, but only for a receiver: a sender waits for room, which no partner hands over.
    private @Nullable ExchangeSlots slots;

    @Override
    Status offerFast(Object value) {
        ExchangeSlots exchange = slots;
        if (exchange != null && exchange.tryGive(this, value)) {
            return Status.SENT;
        }
        while (true) {
            Object seen = cell;
            if (seen != null) {
                return seen == FROZEN ? Status.NEEDS_LOCK : Status.NOT_READY;
            }
            if (replace(null, value)) {
                CooperativeYield.afterOperation();
                return Status.SENT;
            }
        }
    }

    @Override
    Object pollFast(ReceiveOp receive) {
        while (true) {
            Object seen = cell;
            if (seen == null || seen == FROZEN) {
                return seen == FROZEN ? Status.NEEDS_LOCK : Status.NOT_READY;
            }
            Object result = receive.wrap(seen);
            if (replace(seen, null)) {
                return result;
            }
        }
    }

    /** With a receiver in the exchange slot, a stream's sender passes two values for each trip of the cache line. */
    @Override
    public Object spin(Object request, AdaptiveSpin spin, @Nullable OtherCases otherCases) {
        Object result = null;
        if (!ReceiveOp.isSend(request) && !spin.isFirstWait()) {
            ExchangeSlots exchange = slots;
            if (exchange == null) {
                slots = exchange = new ExchangeSlots();
            }
            result = exchange.spin(this, request, spin, otherCases);
        }
        return result != null ? result : super.spin(request, spin, otherCases);
    }

    @Override
    boolean isIdle() {
        return cell == null;
    }

    @Override
    public boolean looksReady(boolean sending) {
        Object seen = cell;
        boolean empty = (seen == FROZEN ? held : seen) == null;
        return empty == sending || mayHavePartner(sending);
    }

    @Override
    int length() {
        Object seen = cell;
        return seen == FROZEN ? super.length() : seen == null ? 0 : 1;
    }

    @Override
    public void keepVersions() {
        if (!keepsVersions) {
            locked(this, KEEP_VERSIONS, true);
        }
    }

    @Override
    public int cap() {
        return 1;
    }

    private boolean replace(@Nullable Object expected, @Nullable Object next) {
        return CELL.compareAndSet(this, expected, next);
    }

    // Under the lock.

    @Override
    boolean freeze() {
        for (Object seen = cell; seen != FROZEN; seen = cell) {
            held = seen;
            replace(seen, FROZEN);
        }
        return true;
    }

    /** A release store is enough: a fast path that misses it finds the cell frozen, and takes the lock. */
    @Override
    void thaw() {
        if (!hasWaiters() && !hasClosed() && !keepsVersions) {
            CELL.setRelease(this, held);
            held = null;
        }
    }

    @Override
    Object push(Object value) {
        if (held != null) {
            return Status.NOT_READY;
        }
        countEvent();
        held = value;
        return Status.SENT;
    }

    @Override
    Object peek() {
        return requireNonNull(held);
    }

    @Override
    void pop() {
        countEvent();
        held = null;
    }

    @Override
    int size() {
        return held == null ? 0 : 1;
    }
}
