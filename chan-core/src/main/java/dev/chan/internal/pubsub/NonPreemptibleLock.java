package dev.chan.internal.pubsub;

import dev.chan.internal.park.SchedulerHook;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A lock under which channels are used, but never waited on. A simulation switches to no other goroutine while it is held,
 * so none ever blocks on it, and the seed alone decides the run.
 */
final class NonPreemptibleLock {
    private final ReentrantLock lock = new ReentrantLock();

    @SuppressWarnings("LockNotBeforeTry") // The caller's try follows.
    void lock() {
        holdTurn(true);
        lock.lock();
    }

    void unlock() {
        lock.unlock();
        holdTurn(false);
    }

    private static void holdTurn(boolean hold) {
        SchedulerHook hook = SchedulerHook.current();
        if (hook != null) {
            hook.holdTurn(hold);
        }
    }
}
