package dev.chan.internal.park;

import dev.chan.internal.time.Clock;
import dev.chan.internal.time.SystemClock;
import java.util.concurrent.ThreadLocalRandom;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A thread's place in a simulation, which then decides when it runs, what time it is, and what chance picks. This is the
 * only seam for that. While no thread has a hook, asking costs one read of a static field.
 */
public abstract class SchedulerHook {
    private static final ThreadLocal<@Nullable SchedulerHook> OWN = new ThreadLocal<>();

    // Written under the class's lock. Plain: it matters only to threads that have one, and each has counted itself.
    private static int taken;

    /** The calling thread's hook, or null outside a simulation. */
    public static @Nullable SchedulerHook current() {
        return taken == 0 ? null : OWN.get();
    }

    /** Opens an operation that other threads can see. In a simulation another may run first. */
    public static void beforeStep(String operation, @Nullable Waitable channel) {
        SchedulerHook hook = current();
        if (hook != null) {
            hook.step(operation, channel);
        }
    }

    /** Ends such an operation. In a simulation another thread may see its effect before this one goes on. */
    public static void afterStep() {
        SchedulerHook hook = current();
        if (hook != null) {
            hook.offerTurn();
        }
    }

    /** Runs library code that holds a lock and does not wait. A simulation switches to no other thread meanwhile. */
    public static void asOneStep(Runnable action) {
        SchedulerHook hook = current();
        if (hook == null) {
            action.run();
            return;
        }
        hook.holdTurn(true);
        try {
            action.run();
        } finally {
            hook.holdTurn(false);
        }
    }

    /** The calling thread's clock. */
    public static Clock currentClock() {
        SchedulerHook hook = current();
        return hook == null ? SystemClock.INSTANCE : hook.clock();
    }

    /** The calling thread's source of chance. */
    public static RandomGenerator currentRandom() {
        SchedulerHook hook = current();
        return hook == null ? ThreadLocalRandom.current() : hook.random();
    }

    /** Makes this the hook of the calling thread, and waits for its first turn. */
    public final void take() {
        OWN.set(this);
        count(1);
        begin();
    }

    /** The last act of a thread that has a hook. */
    public final void leave() {
        end();
        OWN.remove();
        count(-1);
    }

    private static synchronized void count(int change) {
        taken += change;
    }

    protected abstract void begin();

    protected abstract void end();

    public abstract Clock clock();

    protected abstract RandomGenerator random();

    protected abstract void step(String operation, @Nullable Waitable channel);

    /** Completes the record of a select: the channel of the case that it took, if any. */
    public abstract void chose(@Nullable Waitable channel, boolean sending);

    protected abstract void offerTurn();

    /** Begins or ends a stretch in which the thread keeps its turn, whatever it does. Stretches nest. */
    public abstract void holdTurn(boolean hold);

    /** Gives up the turn until {@link #wake}, an interrupt or the deadline. It may also return for no reason. */
    protected abstract void park(WaitState wait, long deadline);

    /** Ends a park, or the next one. Any thread may call this. */
    public abstract void wake();

    /** Whether its thread is interrupted. The flag itself is clear while the thread waits for its turn. */
    public abstract boolean isInterrupted();
}
