package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.Handles;
import dev.chan.internal.park.Status;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A channel of capacity 1: a reply, a signal, or a lock. Its whole buffer is one field, so it is small, and a value
 * crosses between cores with one cache line. While nobody waits, a send or a receive is one CAS on that field.
 *
 * <p>The field is also the gate. While the lock is held, while anyone waits, and once the channel is closed, it holds a
 * mark that no fast path expects, and the value is kept beside it.
 */
@SuppressWarnings("ReferenceEquality") // The cell holds the very object that was put there.
final class CellChannel<T> extends DoorChannel<T> {
    private static final VarHandle CELL = Handles.field(MethodHandles.lookup(), "cell", Object.class);
    private static final Object SHUT = new Object();
    private static final Step<CellChannel<?>, Boolean> KEEP_VERSIONS = (self, keep) -> self.keepsVersions = keep;

    static {
        // Linking allocates, so it is done now and not on the way out of a full heap.
        var rehearsal = new CellChannel<Object>();
        rehearsal.freeze();
        rehearsal.thaw();
        rehearsal.swapReceiver(Take.BARE, null);
    }

    // Null, the value, or SHUT.
    private volatile @Nullable Object cell;

    // The value while the cell is shut. Guarded by the lock; looksReady reads it in a race.
    private @Nullable Object held;

    // Set under the lock, for good. A fast path leaves no count behind, so one that needs versions stays shut.
    private volatile boolean keepsVersions;

    @Override
    boolean isIdle() {
        return cell == null;
    }

    @Override
    Status offerFast(Object value) {
        if (giveAtDoor(value)) {
            return sent();
        }
        while (true) {
            Object seen = cell;
            if (seen != null) {
                return seen == SHUT ? Status.NEEDS_LOCK : Status.NOT_READY;
            }
            if (swap(null, value)) {
                senderCame();
                return sent();
            }
        }
    }

    @Override
    Object pollFast(Take take) {
        while (true) {
            Object seen = cell;
            if (seen == null || seen == SHUT) {
                return seen == SHUT ? Status.NEEDS_LOCK : Status.NOT_READY;
            }
            Object result = take.wrap(seen);
            if (swap(seen, null)) {
                return result;
            }
        }
    }

    @Override
    protected boolean freeze() {
        for (Object seen = cell; seen != SHUT; seen = cell) {
            held = seen;
            swap(seen, SHUT);
        }
        return true;
    }

    /** Release, as in {@link GatedChannel}: a reader that misses this store finds the cell shut, and takes the lock. */
    @Override
    protected void thaw() {
        if (!hasWaiters() && !hasClosed() && !keepsVersions) {
            CELL.setRelease(this, held);
            held = null;
        }
    }

    private boolean swap(@Nullable Object expected, @Nullable Object next) {
        return CELL.compareAndSet(this, expected, next);
    }

    @Override
    void keepVersions() {
        if (!keepsVersions) {
            locked(this, KEEP_VERSIONS, true);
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

    @Override
    int length() {
        Object seen = cell;
        return seen == SHUT ? super.length() : seen == null ? 0 : 1;
    }

    @Override
    boolean looksReady(boolean sending) {
        Object seen = cell;
        boolean empty = (seen == SHUT ? held : seen) == null;
        return empty == sending || mayHavePartner(sending);
    }

    /** With the door, two values cross for each trip of the cache line (buffer-1). A lone reply does without. */
    @Override
    Object linger(Object request, AdaptiveSpin patience, @Nullable Selection select) {
        Object result = request instanceof Take take && hasCarried() ? receiveAtDoor(take, patience, select) : null;
        return result != null ? result : super.linger(request, patience, select);
    }

    @Override
    public int cap() {
        return 1;
    }
}
