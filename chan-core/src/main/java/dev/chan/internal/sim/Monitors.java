package dev.chan.internal.sim;

import dev.chan.internal.sim.SimulatedThread.State;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Who owns each monitor, and who waits for it. A thread takes the real monitor too, just after it has become the owner here,
 * so it still excludes code that the agent has not rewritten.
 *
 * <p>A thread that wants a monitor is given the turn only while that is free. So it never blocks on the real one, and one
 * that sleeps in the real {@code Object.wait} can always be signalled.
 *
 * <p>Loading a class enters monitors, under locks that the holder of the scheduler's lock may need in order to load one too.
 * So this has a lock of its own, under which no class is loaded, and {@link #tryEnter} and {@link #tryExit} need no other.
 * The other methods are for the holder of the scheduler's lock.
 */
final class Monitors {
    private static final class Monitor {
        final Object object;
        final List<SimulatedThread> entrySet = new ArrayList<>();
        final List<SimulatedThread> waitSet = new ArrayList<>();

        @Nullable
        SimulatedThread owner;

        int depth;
        int wantedBy;

        Monitor(Object object) {
            this.object = object;
        }
    }

    /** @param depth how many times the thread will have entered, which is more than once after some waits */
    private record Wish(Monitor monitor, int depth, boolean inWait) {}

    static {
        var unused = new Wish(new Monitor(Monitors.class), 0, false); // Loads both.
    }

    private final Scheduler scheduler;
    private final IdentityHashMap<Object, Monitor> inUse = new IdentityHashMap<>();
    private final IdentityHashMap<SimulatedThread, Wish> wishes = new IdentityHashMap<>();

    Monitors(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    @Nullable
    synchronized SimulatedThread ownerOf(Object object) {
        Monitor monitor = inUse.get(object);
        return monitor == null ? null : monitor.owner;
    }

    private Monitor monitorOf(Object object) {
        Monitor monitor = inUse.get(object);
        if (monitor == null) {
            monitor = new Monitor(object);
            inUse.put(object, monitor);
        }
        return monitor;
    }

    /** Enters unless another thread is the owner. */
    synchronized boolean tryEnter(SimulatedThread thread, Object object) {
        Monitor monitor = monitorOf(object);
        if (monitor.owner != null && monitor.owner != thread) {
            return false;
        }
        monitor.owner = thread;
        monitor.depth++;
        return true;
    }

    /** From now until {@link #grant}, the thread gets a turn only while the monitor is free. */
    synchronized void want(SimulatedThread thread, Object object) {
        Monitor monitor = monitorOf(object);
        monitor.wantedBy++;
        wishes.put(thread, new Wish(monitor, 1, false));
    }

    /** Releases the monitor, which the thread owns, and puts the thread in its wait set. */
    synchronized void beginWait(SimulatedThread thread, Object object) {
        Monitor monitor = monitorOf(object);
        monitor.wantedBy++;
        monitor.waitSet.add(thread);
        wishes.put(thread, new Wish(monitor, monitor.depth, true));
        release(monitor);
    }

    synchronized boolean isInWaitSet(SimulatedThread thread) {
        Wish wish = wishes.get(thread);
        return wish != null && wish.monitor().waitSet.contains(thread);
    }

    /** Makes the thread, which has the turn, the owner of what it wanted. False only if the run is abandoned. */
    synchronized boolean grant(SimulatedThread thread) {
        Wish wish = wishes.remove(thread);
        if (wish == null) {
            return false;
        }
        Monitor monitor = wish.monitor();
        monitor.wantedBy--;
        monitor.waitSet.remove(thread);
        monitor.entrySet.remove(thread);
        if (monitor.owner != null) {
            return false;
        }
        monitor.owner = thread;
        monitor.depth = wish.depth();
        return true;
    }

    /** Exits, unless that would let another thread in. */
    synchronized boolean tryExit(SimulatedThread thread, Object object) {
        Monitor monitor = inUse.get(object);
        if (monitor != null && !monitor.entrySet.isEmpty()) {
            return false;
        }
        exit(thread, object);
        return true;
    }

    synchronized void exit(SimulatedThread thread, Object object) {
        Monitor monitor = inUse.get(object);
        if (monitor != null && monitor.owner == thread && --monitor.depth == 0) {
            release(monitor);
        }
    }

    private void release(Monitor monitor) {
        monitor.owner = null;
        monitor.depth = 0;
        for (int i = 0; i < monitor.entrySet.size(); i++) {
            scheduler.makeReadyIfBlocked(monitor.entrySet.get(i));
        }
        monitor.entrySet.clear();
        if (monitor.wantedBy == 0) {
            inUse.remove(monitor.object);
        }
    }

    /**
     * Takes all waiters out of the wait set, or one, and returns them for the caller to wake. That may be any, but is mostly
     * the one that has waited longest, as in HotSpot.
     */
    synchronized List<SimulatedThread> notifyWaiters(Object object, boolean all) {
        Monitor monitor = inUse.get(object);
        if (monitor == null || monitor.waitSet.isEmpty()) {
            return List.of();
        }
        List<SimulatedThread> notified = all
                ? List.copyOf(monitor.waitSet)
                : List.of(monitor.waitSet.get(
                        scheduler.random.nextInt(3) > 0 ? 0 : scheduler.random.nextInt(monitor.waitSet.size())));
        monitor.waitSet.removeAll(notified);
        return notified;
    }

    /** Once the run is abandoned, one that has yet to enter runs in order to throw. That unwinds a cycle of monitors. */
    synchronized boolean mayRun(SimulatedThread thread) {
        Wish wish = wishes.isEmpty() ? null : wishes.get(thread);
        return wish == null || wish.monitor().owner == null || (scheduler.isAbandoned() && !wish.inWait());
    }

    synchronized void blockThoseWhoCannotEnter(List<SimulatedThread> ready) {
        for (int i = wishes.isEmpty() ? -1 : ready.size() - 1; i >= 0; i--) {
            SimulatedThread thread = ready.get(i);
            Wish wish = wishes.get(thread);
            if (wish != null && !mayRun(thread)) {
                ready.remove(i);
                thread.state = State.BLOCKED;
                wish.monitor().entrySet.add(thread);
            }
        }
    }
}
