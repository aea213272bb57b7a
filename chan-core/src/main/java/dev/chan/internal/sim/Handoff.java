package dev.chan.internal.sim;

import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * How one thread sleeps until it is given the turn. Mostly it parks. It uses {@code Object.wait} in two cases: when the
 * program waits on a monitor, since nothing else releases the real one; and inside any monitor before JDK 24, since the JDK
 * makes up for a pinned carrier in {@code wait}, but not in {@code park}.
 *
 * <p>Either kind of sleep would end at once in a thread that is interrupted, so its interrupt is put aside meanwhile.
 */
final class Handoff {
    private final Thread thread;

    // Set by the thread before it gives up its turn, and cleared when it has it again.
    private volatile @Nullable Object monitor;

    // Guarded by that monitor. The sleeper goes on only after the signal, even if it sees that the turn is its own.
    // Otherwise it could keep the monitor across a later switch, and the late signaller would block on it.
    private boolean signalled;

    private volatile boolean interruptPutAside;

    Handoff(Thread thread) {
        this.thread = thread;
    }

    /** The next sleep is a wait on this object. Null means a park. */
    void sleepOn(@Nullable Object next) {
        monitor = next;
        if (next != null && thread.isInterrupted()) {
            interruptPutAside = true;
        }
    }

    /** Tells the thread that the turn is its own. The caller must not hold the scheduler's lock. */
    void signal() {
        Object object = monitor;
        if (object != null) {
            synchronized (object) {
                signalled = true;
                object.notifyAll();
            }
        } else if (thread != Thread.currentThread()) {
            LockSupport.unpark(thread);
        }
    }

    /** Sleeps until a signal, an interrupt, or for no reason. Returns false if it was an interrupt. */
    boolean park(Object blocker) {
        if (thread.isInterrupted()) {
            interruptPutAside = true;
            Thread.interrupted();
            return false;
        }
        LockSupport.park(blocker);
        return true;
    }

    /** Sleeps until the signal, if this sleep is a wait on an object. The watchdog sees to an interrupt. */
    void awaitSignal(Object blocker) {
        Object object = monitor;
        if (object == null) {
            return;
        }
        LockSupport.setCurrentBlocker(blocker);
        synchronized (object) {
            while (!signalled) {
                try {
                    object.wait();
                } catch (InterruptedException e) {
                    interruptPutAside = true;
                }
            }
            signalled = false;
        }
        LockSupport.setCurrentBlocker(null);
        monitor = null;
    }

    /** A wait clears the flag before its thread can put the interrupt aside, so the interrupter does that. */
    void beforeInterrupt() {
        if (monitor != null) {
            interruptPutAside = true;
        }
    }

    /** The flag first: it is put aside before it is cleared. */
    boolean isInterrupted() {
        return thread.isInterrupted() || interruptPutAside;
    }

    /** Gives the thread back its interrupt. */
    void restoreInterrupt() {
        if (interruptPutAside) {
            thread.interrupt();
            interruptPutAside = false;
        }
    }
}
