package dev.chan.internal.park;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.time.Nanos;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A place where threads wait: a lock, a line of senders, a line of receivers, and the fact of being closed.
 *
 * <p>Nobody parks, wakes a thread or runs users' code while holding the lock, and nobody holds two rooms' locks. So it is
 * held only briefly, and can be a spin lock. {@link #locked} is the only way to hold it, and lets go whatever is thrown.
 */
public abstract class Waitable extends AdaptiveSpin {
    /**
     * What is done under the lock. It allocates before it changes anything, so a full heap leaves the room as it was.
     * To be run again later, it returns NEEDS_LOCK. It is a constant or a class, never a lambda at the place of use: one that
     * is first linked on a full heap can stay broken for good.
     */
    @FunctionalInterface
    public interface Step<R extends Waitable, A extends @Nullable Object> {
        Object run(R room, A argument);
    }

    /** A timeout for {@link #locked} that only a stall outlasts. */
    public static final long UNLESS_STALLED = 1;

    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", long.class);
    private static final long LOCKED = 1;
    private static final long CLOSED = 2;
    private static final long HAS_SENDERS = 4;
    private static final long HAS_RECEIVERS = 8;
    private static final long MOVING = 16;
    private static final long ONE_EVENT = 32;

    private static final Step<Waitable, WaitNode> ENLIST = Waitable::enlistLocked;
    private static final Step<Waitable, WaitNode> WITHDRAW = Waitable::withdrawLocked;
    private static final Step<Waitable, Status> VISIT = (room, signal) -> signal;

    // The lock, and a summary of the room for those who do not take it. A line's flag falls only at the unlock. Above
    // the flags is a count of the events that can make a case ready. Only the lock's holder writes it.
    private volatile long state;

    // Guarded by the lock. A line may hold waiters whose wait is decided; they are dropped when they are met.
    private @Nullable WaitNode senders;
    private @Nullable WaitNode receivers;
    private @Nullable WaitNode toWake;

    // Written once under the lock, and read by those who have seen the room closed.
    private @Nullable Throwable cause;

    // What the floor above provides.

    /** Stops all that goes on without the lock. False if some of that is still under way, and the lock is of no use yet. */
    protected boolean freeze() {
        return true;
    }

    /** Undoes a freeze that succeeded, just before the lock is released. */
    protected void thaw() {}

    /** Under the lock: {@linkplain #enqueue enqueues} the waiter or, if it need not wait, has its owner serve itself. */
    protected abstract void admit(WaitNode waiter);

    /** When this room will next be ready with nobody's help, or NEVER. Its waiters call {@link #fire} then. */
    public long alarm() {
        return Nanos.NEVER;
    }

    protected void fire() {}

    /** Whether a wait here can end although all the threads that a deadlock detector knows are stuck. */
    public abstract boolean mayWakeByItself();

    /** Whether nothing is left to receive. It takes the lock. */
    public abstract boolean isDrained();

    /** The name that the user gave it. */
    public abstract @Nullable String name();

    /** A word for rooms of its sort, to stand in for a name. */
    public abstract String kind();

    /** How full it is while such a waiter is blocked, as in " (64/64)". */
    protected abstract String fillWhileBlocked(boolean sending);

    // The lock.

    /** Runs the step under the room's lock, however long it takes to get that. */
    public static <R extends Waitable, A extends @Nullable Object> Object locked(R room, Step<R, A> step, A argument) {
        return locked(room, step, argument, 0);
    }

    /** With a timeout above 0, an interrupt or a stall that outlasts it returns NOT_READY with nothing done. */
    public static <R extends Waitable, A extends @Nullable Object> Object locked(
            R room, Step<R, A> step, A argument, long timeout) {
        Stranded.rescue();
        Waitable base = room;
        for (int round = 0; ; round = Backoff.pause(round)) {
            Object result = base.tryLocked(room, step, argument);
            if (result != Status.NEEDS_LOCK) {
                return result;
            }
            if (Backoff.shouldGiveUp(round, timeout)) {
                return Status.NOT_READY;
            }
        }
    }

    /** The handlers of a stack overflow make no calls, since those would overflow too. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the lock's holder writes the state.
    private <R extends Waitable, A extends @Nullable Object> Object tryLocked(R self, Step<R, A> step, A argument) {
        if (!tryLock()) {
            return Status.NEEDS_LOCK;
        }
        boolean frozen = false;
        try {
            frozen = freeze();
            return frozen ? step.run(self, argument) : Status.NEEDS_LOCK;
        } catch (StackOverflowError e) {
            if ((state & (MOVING | CLOSED)) == MOVING) {
                cause = e;
                state = (state | CLOSED) + ONE_EVENT;
            }
            throw e;
        } finally {
            WaitNode woken = null;
            try {
                for (woken = unlock(frozen); woken != null; woken = woken.next) {
                    woken.wait.wake();
                }
            } catch (StackOverflowError e) {
                if (woken == null) {
                    state &= ~(LOCKED | MOVING);
                }
                synchronized (Stranded.LOCK) {
                    Stranded.list = new Object[] {woken == null ? this : woken, Stranded.list};
                }
            }
        }
    }

    private boolean tryLock() {
        long seen = state;
        return (seen & LOCKED) == 0 && STATE.compareAndSet(this, seen, seen | LOCKED);
    }

    /** Returns the sleepers whose waits were completed under the lock. If it throws, the lock is still held. */
    private @Nullable WaitNode unlock(boolean frozen) {
        if (hasClosed()) {
            sendAllAway();
        }
        if (frozen) {
            thaw();
        }
        WaitNode woken = toWake;
        if (woken != null) {
            Headroom.require();
            toWake = null;
        }
        long lines = (senders != null ? HAS_SENDERS : 0) | (receivers != null ? HAS_RECEIVERS : 0);
        publish((state & ~(LOCKED | MOVING | HAS_SENDERS | HAS_RECEIVERS)) | lines);
        return woken;
    }

    /**
     * Release: the next holder's CAS acquires all that was written under the lock. No fence need follow: a reader that
     * misses this store finds a line's flag still up, and takes the lock.
     */
    private void publish(long next) {
        STATE.setRelease(this, next);
    }

    // Without the lock.

    /** Whether the room was closed at the instant of this one read. */
    public final boolean hasClosed() {
        return (state & CLOSED) != 0;
    }

    /** False if, at the instant of this one read, the room was open and nobody was in line to do the opposite. */
    public final boolean mayHavePartner(boolean sending) {
        return (state & ((sending ? HAS_RECEIVERS : HAS_SENDERS) | CLOSED)) != 0;
    }

    /** Whether, at the instant of this one read, the room was open and others were in line to do the same. */
    public final boolean hasLine(boolean sending) {
        long line = sending ? HAS_SENDERS : HAS_RECEIVERS;
        return (state & (HAS_SENDERS | HAS_RECEIVERS | CLOSED)) == line;
    }

    /** Whether, at the instant of this one read, the room was open and nobody was in line. */
    public final boolean isQuiet() {
        return (state & (HAS_SENDERS | HAS_RECEIVERS | CLOSED)) == 0;
    }

    /** Grows whenever a waiter enlists or is served, or the room closes. */
    protected final long events() {
        return state / ONE_EVENT;
    }

    /** Valid once the room has been seen closed. */
    public final @Nullable Throwable cause() {
        return cause;
    }

    /** For a thread that is about to wait. See {@link ConvoyBackoff}. */
    public final void keepOutOfConvoy(boolean sending, long deadline) {
        WaitNode first = firstInLine(sending);
        if (first != null) {
            ConvoyBackoff.keepOut(first, deadline);
        }
    }

    /** False if it gave up waiting for the lock. */
    final boolean enlist(WaitNode waiter) {
        return locked(this, ENLIST, waiter, waiter.wait.hasTimeout() ? UNLESS_STALLED : Nanos.FOREVER)
                != Status.NOT_READY;
    }

    /** If the lock is out of reach the waiter stays, to be dropped when it is met. */
    final void withdraw(WaitNode waiter) {
        int round = 0;
        while (tryLocked(this, WITHDRAW, waiter) == Status.NEEDS_LOCK && !Backoff.isStall(round)) {
            round = Backoff.pause(round);
        }
    }

    final void visit() {
        locked(this, VISIT, Status.SENT);
    }

    // With the lock.

    private Object enlistLocked(WaitNode waiter) {
        admit(waiter);
        return waiter;
    }

    private Object withdrawLocked(WaitNode waiter) {
        if (waiter.previous != null) {
            dequeue(waiter);
        }
        return waiter;
    }

    protected final boolean hasWaiters() {
        return senders != null || receivers != null;
    }

    /** The sender, or the receiver, that has waited longest. */
    protected final @Nullable WaitNode firstInLine(boolean sending) {
        return sending ? senders : receivers;
    }

    protected final int lineLength(boolean sending) {
        return WaitQueue.length(firstInLine(sending));
    }

    protected final void enqueue(WaitNode waiter) {
        if (waiter.sending) {
            senders = WaitQueue.append(senders, waiter);
        } else {
            receivers = WaitQueue.append(receivers, waiter);
        }
        waiter.enlisted = true;
        // The flag and the event in one store, so that whoever sees the event also finds the waiter.
        publish((state | (waiter.sending ? HAS_SENDERS : HAS_RECEIVERS)) + ONE_EVENT);
    }

    private void dequeue(WaitNode waiter) {
        if (waiter.sending) {
            senders = WaitQueue.remove(requireNonNull(senders), waiter);
        } else {
            receivers = WaitQueue.remove(requireNonNull(receivers), waiter);
        }
    }

    /** Whether someone is waiting to do the opposite. A select is not its own partner. */
    protected final boolean hasPartner(boolean sending, @Nullable WaitState self) {
        for (WaitNode waiter = firstInLine(!sending); waiter != null; waiter = waiter.next) {
            if (waiter.wait != self && waiter.wait.isUndecided()) {
                return true;
            }
        }
        return false;
    }

    /** For a change that can make a case ready, and that nothing else counts. */
    protected final void countEvent() {
        publish(state + ONE_EVENT);
    }

    /** From here until the unlock, a stack overflow would leave the step half done, and so fails the room. */
    protected final void beginMove() {
        publish(state | MOVING);
    }

    /** Takes a waiter out of its line, and ends its wait with the result unless that wait is decided already. */
    protected final boolean complete(WaitNode waiter, Object result) {
        if (waiter.next != null) {
            ConvoyBackoff.movedUp(waiter.next);
        }
        // A completed waiter can act before this operation is over, so versions must have moved by then.
        publish((state | MOVING) + ONE_EVENT);
        boolean completed = waiter.wait.tryComplete(waiter, result);
        boolean needsWaking = waiter.wait.sleepsOn(waiter);
        dequeue(waiter);
        if (needsWaking) {
            // Its owner may be running again by now, but never touches a winner's links.
            waiter.next = toWake;
            toWake = waiter;
        }
        return completed;
    }

    /** Closes the room; its waiters are sent away at the unlock. Returns false if it was closed already. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the lock's holder writes the state.
    public final boolean closeLocked(@Nullable Throwable cause) {
        if (hasClosed()) {
            return false;
        }
        this.cause = cause;
        state = (state | CLOSED) + ONE_EVENT;
        return true;
    }

    private void sendAllAway() {
        while (receivers != null) {
            complete(receivers, Status.CLOSED);
        }
        while (senders != null) {
            complete(senders, Status.CLOSED);
        }
    }
}
