package dev.chan.internal.task;

import dev.chan.internal.SpinLock;
import java.util.LinkedHashSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The slots of a limit, and the queue for them. A slot is free only while the queue is empty. */
public final class Permits {
    public static final int UNLIMITED = Integer.MAX_VALUE;

    /** A task that has yet to start, or one that gave up its slot and wants to go on. */
    abstract static class Waiter {
        // Guarded by the lock.
        private boolean served;

        /** Called once, without the lock. Returns false if it has no use for the slot after all. */
        abstract boolean grant();
    }

    private final SpinLock lock = new SpinLock();

    // Both are guarded by the lock.
    private final LinkedHashSet<Waiter> queue = new LinkedHashSet<>();
    private int free;

    Permits(int limit) {
        free = limit;
    }

    public static void checkLimit(int limit) {
        if (limit < 1) {
            throw new IllegalArgumentException("limit must be at least 1, got " + limit);
        }
    }

    boolean tryAcquire() {
        lock.lock();
        boolean acquired = free > 0;
        free -= acquired ? 1 : 0;
        lock.unlock();
        return acquired;
    }

    /** Grants the waiter a slot now, or puts it at one end of the queue. Does nothing if it has had its slot. */
    void acquire(Waiter waiter, boolean atTheFront) {
        lock.lock();
        try {
            if (waiter.served) {
                return;
            }
            if (free == 0) {
                if (atTheFront) {
                    queue.addFirst(waiter);
                } else {
                    queue.addLast(waiter);
                }
                return;
            }
            free--;
            waiter.served = true;
        } finally {
            lock.unlock();
        }
        if (!waiter.grant()) {
            release(null);
        }
    }

    /** Passes a slot to the preferred waiter if that is in the queue, and otherwise to the first that takes it. */
    void release(@Nullable Waiter preferred) {
        Waiter next;
        do {
            lock.lock();
            try {
                if (queue.isEmpty()) {
                    free++;
                    return;
                }
                next = preferred != null && queue.remove(preferred) ? preferred : queue.removeFirst();
                next.served = true;
            } finally {
                lock.unlock();
            }
        } while (!next.grant());
    }

    /** False if it is too late, and the waiter is being granted a slot. */
    boolean withdraw(Waiter waiter) {
        lock.lock();
        try {
            return queue.remove(waiter);
        } finally {
            lock.unlock();
        }
    }

    List<Waiter> withdrawAll() {
        lock.lock();
        try {
            List<Waiter> all = List.copyOf(queue);
            queue.clear();
            return all;
        } finally {
            lock.unlock();
        }
    }
}
