package dev.chan.internal.task;

import dev.chan.internal.SpinLock;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * Has a tree of goroutines walked in depth. The JDK runs new threads in the order of their starts, so a program that divides
 * its work would have its whole tree alive at once. The collector copies all that and grows the heap, and a tree of 100,000
 * leaves then takes two to five times as long.
 *
 * <p>So while over a thousand goroutines have yet to begin, a goroutine parks before it starts its first. The last to park is
 * the first to go on. Nothing here bears on a result.
 *
 * <ul>
 *   <li>Nobody parks before a later start. The JDK does not preempt, so a starter that gave its carrier to its own
 *       computations might never get it back to stop them.
 *   <li>Only a goroutine's first few starts are counted. A long loop is not held back, so nobody should wait for its backlog.
 *   <li>Nothing is counted before JDK 24. There a thread that parks inside a monitor keeps its carrier, as do those that wait
 *       for that monitor, and nothing tells whether a starter is inside one.
 * </ul>
 */
final class StartBackpressure {
    static final int COUNTED_STARTS = 64;

    // Of those, only a sample is counted, since all cores share the count.
    private static final int STARTS_PER_SAMPLE = 64;
    static final int MAX_SAMPLES = 16;

    // For a starter whom later ones keep overtaking, or that native code pins to the only carrier. A tree's upper nodes
    // wait for most of its life, so much less would turn the walk in depth back into one in breadth.
    static final long LONGEST_WAIT_NANOS = 100_000_000;

    private static final boolean MONITORS_PIN = Runtime.version().feature() < 24;

    private static final class Waiter {
        final Thread thread = Thread.currentThread();

        // Guarded by the lock.
        boolean woken;
    }

    private final long longestWait;
    private final SpinLock lock = new SpinLock();

    // It is briefly too low if a sample begins before its starter has counted it, and is never too high.
    private final AtomicInteger samplesWaiting = new AtomicInteger();

    // Guarded by the lock. The latest is last.
    private final Deque<Waiter> waiters = new ArrayDeque<>();

    StartBackpressure(long longestWait) {
        this.longestWait = longestWait;
    }

    static boolean isSample(Thread goroutine) {
        return goroutine.threadId() % STARTS_PER_SAMPLE == 0 && !MONITORS_PIN;
    }

    void sampleStarted() {
        samplesWaiting.incrementAndGet();
    }

    void sampleBegun() {
        samplesWaiting.decrementAndGet();
        wakeLatest();
    }

    boolean isOn() {
        return samplesWaiting.get() > MAX_SAMPLES;
    }

    /** Parks if the backlog is long. An interrupt ends the wait, and stays in the flag. */
    void await() {
        var waiter = new Waiter();
        if (enqueue(waiter)) {
            try {
                LockSupport.parkNanos(longestWait);
            } finally {
                leave(waiter);
            }
            wakeLatest();
        }
    }

    /** Looks under the lock, which a sample takes after it has lowered the count. So one of the two sees the other. */
    private boolean enqueue(Waiter waiter) {
        lock.lock();
        try {
            return isOn() && waiters.add(waiter);
        } finally {
            lock.unlock();
        }
    }

    private void leave(Waiter waiter) {
        lock.lock();
        try {
            if (!waiter.woken) {
                waiters.remove(waiter);
            }
        } finally {
            lock.unlock();
        }
    }

    /** Wakes one, which wakes the next. If the backlog is too long for that, a sample has yet to begin, and will come here. */
    private void wakeLatest() {
        Waiter latest;
        lock.lock();
        try {
            latest = isOn() ? null : waiters.pollLast();
            if (latest == null) {
                return;
            }
            latest.woken = true;
        } finally {
            lock.unlock();
        }
        LockSupport.unpark(latest.thread);
    }
}
