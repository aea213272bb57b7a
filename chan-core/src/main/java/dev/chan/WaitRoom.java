package dev.chan;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The part of a channel where threads wait: a lock, a line of senders, a line of receivers, and the fact of being closed.
 *
 * <p>Nobody parks, wakes a thread or runs users' code while holding the lock, and nobody holds two channels' locks. So
 * it is held only briefly, and can be a spin lock.
 */
abstract class WaitRoom extends Patience {
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", long.class);

    private static final long LOCKED = 1;
    private static final long CLOSED = 2;
    private static final long HAS_SENDERS = 4;
    private static final long HAS_RECEIVERS = 8;
    private static final long ONE_EVENT = 16;

    // The lock, and a summary of the room for those who do not take it. A line's flag falls only at the unlock. Above
    // the flags is a count of the events that can make a case ready. Only the lock's holder writes it.
    private volatile long state;

    // Guarded by the lock. A line may hold waiters whose wait is decided; they are dropped when they are met.
    private @Nullable Waiter senders;
    private @Nullable Waiter receivers;
    private @Nullable Waiter toWake;

    // Written once under the lock, and read by those who have seen the channel closed.
    private @Nullable Throwable cause;

    /** Called when the lock has been taken, so that the buffer can stop its fast paths. */
    void freeze() {}

    /** Called just before the lock is released. */
    void thaw() {}

    final void lock() {
        int round = 0;
        while (((long) STATE.getAndBitwiseOr(this, LOCKED) & LOCKED) != 0) {
            do {
                round = Backoff.pause(round);
            } while ((state & LOCKED) != 0);
        }
        freeze();
    }

    /** Releases the lock, and then wakes those whose waits were completed under it. */
    void unlock() {
        thaw();
        Waiter woken = toWake;
        toWake = null;
        long lines = (senders != null ? HAS_SENDERS : 0) | (receivers != null ? HAS_RECEIVERS : 0);
        // Release: the next holder's atomic update acquires all that was written under the lock. No fence need follow:
        // a reader that misses this store finds a line's flag still up, and takes the lock.
        STATE.setRelease(this, (state & ~(LOCKED | HAS_SENDERS | HAS_RECEIVERS)) | lines);
        while (woken != null) {
            woken.wait.wake();
            woken = woken.next;
        }
    }

    // Without the lock.

    /** Whether the channel is closed. */
    public final boolean isClosed() {
        return (state & CLOSED) != 0;
    }

    /** False if, at the instant of this one read, the channel was open and nobody was in line to take a value. */
    final boolean mayHaveReceiver() {
        return (state & (HAS_RECEIVERS | CLOSED)) != 0;
    }

    /** False if, at the instant of this one read, the channel was open and nobody was in line to give a value. */
    final boolean mayHaveSender() {
        return (state & (HAS_SENDERS | CLOSED)) != 0;
    }

    /** Whether, at the instant of this one read, the channel was open and nobody was in line. */
    final boolean isQuiet() {
        return (state & (HAS_SENDERS | HAS_RECEIVERS | CLOSED)) == 0;
    }

    /** Grows whenever a waiter enlists or is served, or the channel closes. */
    final long events() {
        return state / ONE_EVENT;
    }

    /** Valid once the channel has been seen closed. */
    final @Nullable Throwable cause() {
        return cause;
    }

    final void withdraw(Waiter waiter) {
        lock();
        try {
            if (waiter.previous != null) {
                dequeue(waiter);
            }
        } finally {
            unlock();
        }
    }

    // With the lock.

    final boolean hasWaiters() {
        return senders != null || receivers != null;
    }

    final ChanStats statsLocked(int len, int cap) {
        return new ChanStats(len, cap, WaitQueue.length(senders), WaitQueue.length(receivers), isClosed());
    }

    void enqueue(Waiter waiter) {
        if (waiter.sending) {
            senders = WaitQueue.append(senders, waiter);
        } else {
            receivers = WaitQueue.append(receivers, waiter);
        }
        // The flag and the event in one store, so that whoever sees the event also finds the waiter.
        STATE.setRelease(this, (state | (waiter.sending ? HAS_SENDERS : HAS_RECEIVERS)) + ONE_EVENT);
    }

    private void dequeue(Waiter waiter) {
        if (waiter.sending) {
            senders = WaitQueue.remove(requireNonNull(senders), waiter);
        } else {
            receivers = WaitQueue.remove(requireNonNull(receivers), waiter);
        }
    }

    /** Whether someone is waiting to do the opposite. A select is not its own partner. */
    final boolean hasPartner(boolean sending, @Nullable Wait self) {
        for (Waiter waiter = sending ? receivers : senders; waiter != null; waiter = waiter.next) {
            if (waiter.wait != self && waiter.wait.isUndecided()) {
                return true;
            }
        }
        return false;
    }

    /** Gives the value to the receiver that has waited longest, if there is one. */
    final boolean giveToReceiver(Object value) {
        while (receivers != null) {
            countEvent();
            if (complete(receivers, value)) {
                return true;
            }
        }
        return false;
    }

    /** Takes the value of the sender that has waited longest, if there is one. */
    final @Nullable Object takeFromSender() {
        while (senders != null) {
            Object value = senders.item;
            countEvent();
            if (complete(senders, Signal.SENT)) {
                return value;
            }
        }
        return null;
    }

    /**
     * A completed waiter can act before the operation that completed it is over, so versions must have moved by then. The
     * CAS that completes it publishes this store.
     */
    private void countEvent() {
        STATE.setRelease(this, state + ONE_EVENT);
    }

    /** Closes the room and sends everyone away. Returns false if it was closed already. */
    final boolean closeLocked(@Nullable Throwable cause) {
        if (isClosed()) {
            return false;
        }
        this.cause = cause;
        // Say so before any waiter can learn of it, since one that has yet to park does not wait for the unlock.
        state = (state | CLOSED) + ONE_EVENT;
        while (receivers != null) {
            complete(receivers, Signal.CLOSED);
        }
        while (senders != null) {
            complete(senders, Signal.CLOSED);
        }
        return true;
    }

    /** The waits of all the receivers in line. */
    final Wait[] waitingReceivers() {
        var waits = new Wait[WaitQueue.length(receivers)];
        int count = 0;
        for (Waiter waiter = receivers; waiter != null; waiter = waiter.next) {
            waits[count++] = waiter.wait;
        }
        return waits;
    }

    /** Takes a waiter out of its line and ends its wait with the item, unless that wait is decided already. */
    private boolean complete(Waiter waiter, Object item) {
        dequeue(waiter);
        waiter.item = item;
        if (!waiter.wait.tryComplete(waiter)) {
            waiter.item = Signal.NOT_READY;
            return false;
        }
        // Its owner may be running again by now, but never touches a winner's links.
        waiter.next = toWake;
        toWake = waiter;
        return true;
    }
}
