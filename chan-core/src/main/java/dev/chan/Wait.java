package dev.chan;

import dev.chan.internal.Blocker;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One thread's wait for one operation or select. It is used once: enlist, await, withdraw. All parking, timing out and
 * noticing of interrupts happens here.
 */
final class Wait implements Blocker {
    private static final VarHandle OUTCOME = Handles.field(MethodHandles.lookup(), "outcome", Object.class);

    // Leaves null exactly once, by CAS: for the Waiter that a partner or a close completed, or for NOT_READY when the
    // owner gave up. So a value moves if and only if the wait ends with it.
    private volatile @Nullable Object outcome;

    // Null until the owner is about to park, so that nobody wakes it from a Breather's nap. The owner writes
    // this and then reads the outcome; a partner writes the outcome and then reads this. One of them sees the other.
    private volatile @Nullable Thread sleeper;

    // Written by the owner before sleeper, and read by a deadlock detector after it.
    private @Nullable Waiter newest;
    private final long deadline;

    Wait(long deadline) {
        this.deadline = deadline;
    }

    static void checkInterrupt() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    /** Joins a channel's line of senders if there is a value, or else of receivers. The caller holds its lock. */
    Waiter enlist(Channel<?> channel, @Nullable Object value) {
        var waiter = new Waiter(this, channel, value, newest);
        newest = waiter;
        channel.enqueue(waiter);
        return waiter;
    }

    boolean isUndecided() {
        return outcome == null;
    }

    /** Ends the wait in favour of one of its waiters. The CAS publishes that waiter's item. */
    boolean tryComplete(Waiter winner) {
        return OUTCOME.compareAndSet(this, null, winner);
    }

    /** Ends the wait with nothing done, unless a partner was quicker. */
    boolean tryCancel() {
        return OUTCOME.compareAndSet(this, null, Signal.NOT_READY);
    }

    void wake() {
        LockSupport.unpark(sleeper);
    }

    /** Returns the waiter that won, or null if the wait was cancelled or timed out. None is left in any line. */
    @Nullable
    Waiter await() throws InterruptedException {
        try {
            if (isUndecided()) {
                Breather.takeIfDue();
                sleep();
            }
            return outcome instanceof Waiter winner ? winner : null;
        } finally {
            withdraw();
        }
    }

    private void sleep() throws InterruptedException {
        Thread self = Thread.currentThread();
        sleeper = self;
        while (true) {
            long untilTick = runTimers();
            if (!isUndecided()) {
                return;
            }
            long left = Nanos.until(deadline);
            if (self.isInterrupted() || left == 0) {
                if (tryCancel()) {
                    checkInterrupt();
                }
                return;
            }
            park(Math.min(left, untilTick));
        }
    }

    /** Does nothing else, since the model checks treat a method of this name as one step. */
    private void park(long nanos) {
        if (nanos == Nanos.FOREVER) {
            LockSupport.park(this);
        } else {
            LockSupport.parkNanos(this, nanos);
        }
    }

    /** Timers have no thread, so their waiters drive them. Returns the time until the next one is due. */
    private long runTimers() {
        long untilTick = Nanos.FOREVER;
        for (Waiter waiter = newest; waiter != null; waiter = waiter.sibling) {
            if (waiter.channel instanceof TimerChannel timer) {
                untilTick = Math.min(untilTick, timer.run());
            }
        }
        return untilTick;
    }

    /** Leaves every line. The winner, if any, was taken out by its partner. */
    void withdraw() {
        if (isUndecided()) {
            tryCancel();
        }
        for (Waiter waiter = newest; waiter != null; waiter = waiter.sibling) {
            if (waiter != outcome) {
                waiter.channel.withdraw(waiter);
            }
        }
    }

    @Override
    public boolean isStuck() {
        Thread owner = sleeper;
        if (owner == null || deadline != Nanos.NEVER || owner.isInterrupted()) {
            return false;
        }
        for (Waiter waiter = newest; waiter != null; waiter = waiter.sibling) {
            if (waiter.channel.mayWakeByItself()) {
                return false;
            }
        }
        // Read last: an interrupt is cleared, and a timer stops running, only after the outcome is set.
        return isUndecided();
    }

    @Override
    public String operation() {
        Waiter only = newest;
        if (only == null) {
            return "select with no cases";
        }
        if (only.sibling == null) {
            return (only.sending ? "send" : "receive")
                    + (only.channel instanceof NeverChannel ? " (never channel)" : "");
        }
        int cases = 0;
        for (Waiter waiter = only; waiter != null; waiter = waiter.sibling) {
            cases++;
        }
        return "select over " + cases + " channels";
    }
}
