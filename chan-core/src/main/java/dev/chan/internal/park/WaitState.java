package dev.chan.internal.park;

import dev.chan.internal.time.Nanos;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One thread's wait for one operation or select. It is used once: its owner {@linkplain #add adds} a node for each
 * operation, and {@link #await} registers them, parks, and cancels those that lost. All parking, timing out and noticing
 * of interrupts happens here.
 *
 * <h2>States</h2>
 *
 * The outcome changes exactly once, by CAS, and that is the instant at which the wait ends:
 *
 * <pre>
 *                 +--> one of its nodes   by a partner or a close, under that node's channel's lock; or by the
 *   undecided  ---+                       owner, which found the channel ready as it came to register
 *     (null)      +--> CANCELLED          by the owner: timeout, interrupt or Error
 * </pre>
 *
 * A partner moves a value only if its CAS succeeds. So a select does exactly one of its cases, although no thread ever
 * holds two locks, and an operation that timed out or was interrupted has moved nothing. Whoever loses the race and
 * finds a node of an ended wait in a queue drops it, and goes on to the next. The one exception is an owner
 * whose stack overflows: it cancels with a plain write, and so may lose a value just given to it, as it would a line later.
 *
 * <p>A thread parks with this as its blocker, so watching it costs running code nothing. A thread that shows the same
 * stuck wait twice was stuck all the time in between.
 */
public final class WaitState {
    private static final VarHandle OUTCOME = Handles.field(MethodHandles.lookup(), "outcome", Object.class);
    private static final Object CANCELLED = new Object();

    private volatile @Nullable Object outcome;

    // While this is set nobody wakes the owner, which would bring it back ahead of those it is making way for. The
    // owner clears it and then reads the outcome; a partner writes that and then reads this. So one sees the other.
    private volatile boolean makingWay;

    // Written by the owner before it registers. Others read it under a channel's lock, or once the owner has parked.
    private @Nullable WaitNode first;
    private boolean hasTimer;

    private final Thread owner = Thread.currentThread();
    private final @Nullable SchedulerHook hook = SchedulerHook.current();
    private final long deadline;

    public WaitState(long deadline) {
        this.deadline = deadline;
    }

    public static void checkInterrupt() throws InterruptedException {
        // The first test is only a read, where the second is a call that costs a tenth of a send.
        if (Thread.currentThread().isInterrupted() && Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    // For its owner.

    /**
     * Adds a node, to be registered before those that were added earlier. All are made before any is registered, so
     * running out of memory here leaves nothing behind.
     */
    public void add(Waitable channel, boolean sending, Object request, int index) {
        var node = new WaitNode(this, channel, sending, request, index);
        node.sibling = first;
        first = node;
        hasTimer |= channel.isTimer();
    }

    /**
     * Returns the node whose operation was done. Null means that the time is up, or that a partner left just as the owner
     * reached for it. However this ends, no node can win afterwards.
     */
    public @Nullable WaitNode await() throws InterruptedException {
        String ownName = null;
        try {
            try {
                register();
                if (isUndecided()) {
                    ownName = ThreadNames.show(owner, this);
                    parkUntilDecided();
                }
            } finally {
                cancelLosers();
                if (ownName != null) {
                    owner.setName(ownName);
                }
            }
        } catch (OutOfMemoryError e) {
            // If a partner has done the operation meanwhile, the park that found no memory was not needed.
            if (winner() == null) {
                throw e;
            }
        } catch (StackOverflowError e) {
            outcome = CANCELLED; // With no call, since cancelLosers may have overflowed too.
            throw e;
        }
        WaitNode winner = winner();
        if (winner == null) {
            checkInterrupt();
        }
        return winner;
    }

    private void register() {
        for (WaitNode node = first; node != null && isUndecided(); node = node.sibling) {
            if (!node.channel.register(node)) {
                tryEnd(CANCELLED);
            }
        }
    }

    private void parkUntilDecided() {
        // Here, once it is queued, so that it does not lose its place by making way for others.
        if (CooperativeYield.samplesThisPark()) {
            makingWay = true;
            CooperativeYield.check();
            makingWay = false;
        }
        while (isUndecided()) {
            Waitable timer = earliestTimer();
            long wakeAt = timer == null ? deadline : Math.min(timer.dueAt(), deadline);
            long left = Deadlines.remaining(wakeAt);
            if (left == 0 && timer != null) {
                timer.fire();
            } else if (left == 0 || owner.isInterrupted()) {
                tryEnd(CANCELLED);
            } else {
                park(wakeAt, left);
                // The loop's own test would do. But if a crowd parks before any of it has woken, the compiler has never
                // seen that test fail, and every thread must then be deoptimized as it wakes.
                if (outcome != null) {
                    return;
                }
            }
        }
    }

    /** Does nothing else, since the model checks treat a method of this name as one step. */
    private void park(long wakeAt, long nanos) {
        if (hook != null) {
            hook.park(this, wakeAt);
        } else if (nanos == Nanos.FOREVER) {
            LockSupport.park(this);
        } else {
            LockSupport.parkNanos(this, nanos);
        }
    }

    /** Null if no timer is due by the deadline. */
    private @Nullable Waitable earliestTimer() {
        if (!hasTimer) {
            return null;
        }
        Waitable earliest = null;
        long earliestAt = Nanos.NEVER;
        for (WaitNode node = first; node != null; node = node.sibling) {
            long dueAt = node.channel.dueAt();
            if (dueAt < earliestAt && dueAt <= deadline) {
                earliest = node.channel;
                earliestAt = dueAt;
            }
        }
        return earliest;
    }

    /** The winner, if any, has been taken out of its queue by whoever completed it. */
    private void cancelLosers() {
        if (isUndecided()) {
            tryEnd(CANCELLED);
        }
        for (WaitNode node = first; node != null; node = node.sibling) {
            if (node != outcome && node.registered) {
                node.channel.cancel(node);
            }
        }
    }

    private @Nullable WaitNode winner() {
        return outcome instanceof WaitNode node && node.result != Status.NOT_READY ? node : null;
    }

    private boolean tryEnd(Object how) {
        return OUTCOME.compareAndSet(this, null, how);
    }

    // For channels, under their locks.

    public boolean isUndecided() {
        return outcome == null;
    }

    /** Ends the wait in favour of one of its nodes, unless it has ended. The CAS publishes the result. */
    public boolean tryComplete(WaitNode node, Object result) {
        if (!isUndecided()) {
            return false;
        }
        node.result = result;
        return tryEnd(node);
    }

    /**
     * Lets the owner do a node's operation itself, unless a partner has just done another. The wait ends first, so
     * that none can while it acts. It then gives {@link #setResult} what it got, which may be NOT_READY.
     */
    public boolean tryClaim(WaitNode node) {
        return tryEnd(node);
    }

    public void setResult(WaitNode claimed, Object result) {
        claimed.result = result;
    }

    /** Whether its timeout, or one of its timers, is due before the given time. If so, that has the first claim. */
    public boolean endsBefore(long time) {
        Waitable timer = earliestTimer();
        return deadline < time || (timer != null && timer.dueAt() < time);
    }

    /**
     * Makes the owner look at its outcome and its timers again. It is called with no lock held. If the owner has yet to
     * park, the permit ends that park at once, so no wake-up is lost.
     */
    public void wake() {
        if (hook != null) {
            hook.wake();
        } else if (!makingWay) {
            LockSupport.unpark(owner);
        }
    }

    // For those who watch.

    /**
     * Whether only another thread's operation, or an interrupt, can end this wait. False once it has been decided, even
     * if the thread has yet to wake, and when a timeout, a timer or an outside party may end it.
     */
    public boolean isStuck() {
        if (hasTimeout() || owner.isInterrupted()) {
            return false;
        }
        for (WaitNode node = first; node != null; node = node.sibling) {
            if (node.channel.mayWakeByItself()) {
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
