package dev.chan.internal.park;

import dev.chan.internal.time.Nanos;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One thread's wait for one operation or select. It is used once: its waiters are added, and {@link #run} then enlists,
 * awaits and withdraws them. All parking, timing out and noticing of interrupts happens here.
 *
 * <p>A thread parks with its wait as the blocker, so watching it costs running code nothing. A thread that shows the same
 * stuck wait twice was stuck all the time in between.
 */
public final class WaitState {
    /** The ways to end with nothing done. The fourth way to end is a {@link WaitNode} that has won. */
    private enum Ending {
        TIMED_OUT,
        INTERRUPTED,
        WITHDRAWN
    }

    private static final VarHandle OUTCOME = Handles.field(MethodHandles.lookup(), "outcome", Object.class);

    // Leaves null exactly once, by CAS. So a value moves if and only if the wait ends with it.
    private volatile @Nullable Object outcome;

    // Null until the owner is about to park, so that nobody wakes a thread that is awake. The owner writes this and
    // then reads the outcome; a partner writes the outcome and then reads this. One of them sees the other.
    private volatile @Nullable Thread sleeper;

    // Written by the owner before it enlists. Others read them under a room's lock, or after sleeper.
    private @Nullable WaitNode first;
    private @Nullable WaitNode last;

    // The waiter whose operation the owner did itself, having found its room ready.
    private @Nullable WaitNode selfServed;

    private final @Nullable SchedulerHook seat = SchedulerHook.current();
    private final long deadline;

    public WaitState(long deadline) {
        this.deadline = deadline;
    }

    public static void checkInterrupt() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    /** All waiters are made before any is enlisted, so running out of memory here leaves nothing behind. */
    public void add(Waitable room, boolean sending, Object request, int index) {
        var waiter = new WaitNode(this, room, sending, request, index);
        if (last == null) {
            first = waiter;
        } else {
            last.sibling = waiter;
        }
        last = waiter;
    }

    /**
     * Returns the waiter that won. Null means that the time is up, or that a partner left just as it was reached for.
     * However this ends, no waiter is left in any line.
     */
    public @Nullable WaitNode run() throws InterruptedException {
        try {
            try {
                enlist();
                await();
            } finally {
                withdraw();
            }
        } catch (OutOfMemoryError e) {
            if (winner() == null) {
                throw e;
            }
        } catch (StackOverflowError e) {
            // No call can be made here. Waiters whose wait is decided are dropped when they are met.
            outcome = Ending.WITHDRAWN;
            throw e;
        }
        WaitNode winner = winner();
        if (winner == null) {
            checkInterrupt();
        }
        return winner;
    }

    private @Nullable WaitNode winner() {
        return outcome instanceof WaitNode winner ? winner : selfServed;
    }

    private void enlist() {
        for (WaitNode waiter = first; waiter != null && isUndecided(); waiter = waiter.sibling) {
            if (!waiter.room.enlist(waiter)) {
                tryWithdraw();
            }
        }
    }

    private void await() {
        if (!isUndecided()) {
            return;
        }
        CooperativeYield.beforeSleep(first != null && first == last && first.room.events() == 1);
        Thread self = Thread.currentThread();
        String ownName = Descriptions.showInThreadName(self, this);
        try {
            sleeper = self;
            sleep(self);
        } finally {
            if (ownName != null) {
                self.setName(ownName);
            }
        }
    }

    private void sleep(Thread self) {
        while (isUndecided()) {
            Waitable ringing = firstToRing();
            long wakeAt = ringing == null ? deadline : Math.min(ringing.alarm(), deadline);
            long left = Deadlines.remaining(wakeAt);
            if (left == 0 && ringing != null) {
                ringing.fire();
            } else if (self.isInterrupted()) {
                tryEnd(Ending.INTERRUPTED);
            } else if (left == 0) {
                tryEnd(Ending.TIMED_OUT);
            } else {
                park(wakeAt, left);
                // A test of its own: if the one above served, a crowd that parks before any has woken would do so in
                // code compiled never to leave the loop, and each thread would have to be deoptimized.
                if (outcome != null) {
                    return;
                }
            }
        }
    }

    /** Does nothing else, since the model checks treat a method of this name as one step. */
    private void park(long wakeAt, long nanos) {
        if (seat != null) {
            seat.park(this, wakeAt);
        } else if (nanos == Nanos.FOREVER) {
            LockSupport.park(this);
        } else {
            LockSupport.parkNanos(this, nanos);
        }
    }

    /** Rooms that keep time have no thread, so their waiters drive them. Null if none is due by the deadline. */
    private @Nullable Waitable firstToRing() {
        Waitable earliest = null;
        long at = Nanos.NEVER;
        for (WaitNode waiter = first; waiter != null; waiter = waiter.sibling) {
            long alarm = waiter.room.alarm();
            if (alarm < at && alarm <= deadline) {
                earliest = waiter.room;
                at = alarm;
            }
        }
        return earliest;
    }

    /** Leaves every line. The winner, if any, is taken out by its partner. */
    private void withdraw() {
        if (outcome == null) {
            tryWithdraw();
        }
        for (WaitNode waiter = first; waiter != null; waiter = waiter.sibling) {
            if (waiter != outcome && waiter.enlisted) {
                waiter.room.withdraw(waiter);
            }
        }
    }

    // For rooms.

    public boolean isUndecided() {
        return outcome == null;
    }

    /** Whether its timeout, or another room's alarm, comes before the given time. If so, that has the first claim. */
    public boolean endsBefore(long time) {
        Waitable ringing = firstToRing();
        return deadline < time || (ringing != null && ringing.alarm() < time);
    }

    /** Ends the wait with nothing done, unless a partner was quicker. The owner may then act on a room itself. */
    public boolean tryWithdraw() {
        return tryEnd(Ending.WITHDRAWN);
    }

    /** Notes what the owner got by acting itself. */
    public void servedItself(WaitNode waiter, Object result) {
        waiter.result = result;
        selfServed = waiter;
    }

    /** Ends the wait in favour of one of its waiters. The CAS publishes the result. */
    boolean tryComplete(WaitNode waiter, Object result) {
        // A waiter is met twice only after a stack overflow, and its owner may by then be reading the first result.
        if (waiter.result == Status.NOT_READY) {
            waiter.result = result;
        }
        return tryEnd(waiter);
    }

    private boolean tryEnd(Object how) {
        return OUTCOME.compareAndSet(this, null, how);
    }

    /** Whether this waiter has won, and the owner may have parked without knowing. */
    boolean sleepsOn(WaitNode waiter) {
        return outcome == waiter && sleeper != null;
    }

    /** Makes the owner look at its outcome and its alarms again. */
    public void wake() {
        if (seat != null) {
            seat.wake();
        } else {
            LockSupport.unpark(sleeper);
        }
    }

    /**
     * Finishes a wake-up that overflowed its stack. That can leave a virtual thread runnable but in no queue, and reading
     * its stack is the one call that has the JDK queue it again.
     */
    void wakeAgain() {
        wake();
        Thread owner = sleeper;
        if (owner != null && owner.isVirtual()) {
            var unused = owner.getStackTrace();
        }
    }

    // For those who watch.

    /**
     * Whether only another thread's operation, or an interrupt, can end this wait. False once it has been decided, even
     * if the thread has yet to wake, and when a timeout, an alarm or an outside party may end it.
     */
    public boolean isStuck() {
        Thread owner = sleeper;
        if (owner == null || deadline != Nanos.NEVER || owner.isInterrupted()) {
            return false;
        }
        for (WaitNode waiter = first; waiter != null; waiter = waiter.sibling) {
            if (waiter.room.mayWakeByItself()) {
                return false;
            }
        }
        // Read last: an interrupt is cleared, and a timer stops running, only after the outcome is set.
        return isUndecided();
    }

    public boolean hasTimeout() {
        return deadline != Nanos.NEVER;
    }

    @Nullable
    WaitNode first() {
        return first;
    }

    @Override
    public String toString() {
        return "blocked in " + Descriptions.of(this, Descriptions::byIdentity);
    }
}
