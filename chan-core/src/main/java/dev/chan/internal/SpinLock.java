package dev.chan.internal;

import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock for state that virtual threads share with the platform threads that keep deadlines. Its holder neither waits nor
 * runs users' code, and it is not reentrant.
 *
 * <p>A monitor or a {@code ReentrantLock} will not do there. On release they wake only the next in line, and if that is a
 * virtual thread which gets no carrier, the platform thread behind it waits for good. This lock has no line.
 */
public final class SpinLock {
    private static final AtomicIntegerFieldUpdater<SpinLock> HELD =
            AtomicIntegerFieldUpdater.newUpdater(SpinLock.class, "held");
    private static final int SPINS = 256;
    private static final int YIELDS = 8;
    private static final long NAP_NANOS = 200_000;

    private volatile int held;

    public void lock() {
        for (long round = 0; held != 0 || !HELD.compareAndSet(this, 0, 1); round++) {
            pause(round);
        }
    }

    public void unlock() {
        HELD.lazySet(this, 0);
    }

    /** Waits a little for another thread. Unlike a channel's backoff, it leaves the interrupt flag as it is throughout. */
    @SuppressWarnings("ThreadPriorityCheck") // No result relies on the yield.
    public static void pause(long round) {
        if (round < SPINS) {
            Thread.onSpinWait();
        } else if (round < SPINS + YIELDS || Thread.currentThread().isInterrupted()) {
            Thread.yield();
        } else {
            LockSupport.parkNanos(NAP_NANOS);
        }
    }
}
