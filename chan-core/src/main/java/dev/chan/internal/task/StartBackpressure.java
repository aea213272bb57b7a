package dev.chan.internal.task;

import dev.chan.internal.SpinLock;
import dev.chan.internal.park.SchedulerHook;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/**
 * Holds back those who start goroutines faster than the carriers begin them. The JDK runs new threads in the order of their
 * starts, so a program that divides its work would have its whole tree alive at once. The collector copies all that and
 * grows the heap, and a tree of 100,000 leaves then takes two to five times as long.
 *
 * <p>So while over a thousand goroutines have yet to begin, a virtual thread that wants to start another parks first. The
 * last to park is the first to go on, which walks a tree in depth. Nothing here bears on a result.
 *
 * <ul>
 *   <li>It counts only the goroutines of starters that it can hold back. Otherwise a backlog might last however long they wait.
 *   <li>It is on only while goroutines are seen to begin in quick succession. The JDK does not preempt, so a starter that gave
 *       its carrier to long computations would not get it back.
 *   <li>It is never on before JDK 24. There a thread that parks inside a monitor keeps its carrier, as do those that wait for
 *       that monitor, and nothing tells whether a starter is inside one.
 * </ul>
 */
final class StartBackpressure {
    static final boolean MONITORS_PIN = Runtime.version().feature() < 24;

    // Only one goroutine in so many is counted, since all cores share the count.
    static final int SAMPLE = 64;
    static final int MAX_SAMPLES = 16;
    static final long QUICK_NANOS = 10_000_000;

    // For a starter whom later ones keep overtaking, or that native code pins to the only carrier. A tree's upper nodes
    // wait
    // for most of its life, so much less would turn the walk in depth back into one in breadth.
    static final long LONGEST_WAIT_NANOS = 100_000_000;

    private static final class Waiter {
        final Thread thread = Thread.currentThread();

        // Guarded by the lock.
        boolean woken;
    }

    private final LongSupplier clock;
    private final long longestWait;
    private final SpinLock lock = new SpinLock();

    // It is briefly too low if a sample begins before its starter has counted it, and is never too high.
    private final AtomicInteger samplesWaiting = new AtomicInteger();

    // Guarded by the lock. The latest waiter is last.
    private final Deque<Waiter> waiters = new ArrayDeque<>();
    private long lastBegunAt;

    // Written under the lock.
    private volatile boolean on;

    StartBackpressure(LongSupplier clock, long longestWait) {
        this.clock = clock;
        this.longestWait = longestWait;
        this.lastBegunAt = clock.getAsLong() - QUICK_NANOS;
    }

    /** For a thread that is about to start a goroutine. An interrupt ends the wait, and stays in the flag. */
    void beforeStart() {
        if (on && canHoldBackCaller() && !Thread.currentThread().isInterrupted()) {
            await();
        }
    }

    /** Whether a goroutine that the caller is about to start, after {@link #beforeStart}, is one of those that are counted. */
    static boolean isSample(Thread goroutine) {
        return goroutine.threadId() % SAMPLE == 0 && !MONITORS_PIN && canHoldBackCaller();
    }

    /** A platform thread may be an event loop, which must not wait. */
    private static boolean canHoldBackCaller() {
        return Thread.currentThread().isVirtual() && SchedulerHook.current() == null;
    }

    void sampleStarted() {
        samplesWaiting.incrementAndGet();
    }

    /** A sample's first act. */
    void sampleBegun() {
        long now = clock.getAsLong();
        lock.lock();
        try {
            on = samplesWaiting.decrementAndGet() > MAX_SAMPLES && now - lastBegunAt < QUICK_NANOS;
            lastBegunAt = now;
        } finally {
            lock.unlock();
        }
        wakeLatest();
    }

    private void await() {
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

    /** False if the pressure is off. */
    private boolean enqueue(Waiter waiter) {
        long now = clock.getAsLong();
        lock.lock();
        try {
            if (now - lastBegunAt >= QUICK_NANOS) {
                on = false;
            }
            return on && waiters.add(waiter);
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
            latest = samplesWaiting.get() > MAX_SAMPLES ? null : waiters.pollLast();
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
