package dev.chan.bench.programs;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The least that a channel on virtual threads can be: a spin lock, a ring and a queue of threads that park at once. It
 * has no select, close, timeout or interrupt. What a program takes on it is the JVM's share of that program's time.
 *
 * <p>It extends its lock, so that an unbuffered channel is one object.
 */
@SuppressWarnings("serial")
final class PlainChannel extends AtomicBoolean implements Conduit {
    private static final Object[] NO_BUFFER = {};

    private static final class Waiter {
        final Thread thread = Thread.currentThread();

        /** Null for a receiver. */
        final @Nullable Object offered;

        volatile @Nullable Object outcome;

        @Nullable
        Waiter next;

        Waiter(@Nullable Object offered) {
            this.offered = offered;
        }

        void wake(Object with) {
            outcome = with;
            LockSupport.unpark(thread);
        }
    }

    private final Object[] ring;
    private int head;
    private int size;

    // All senders, or all receivers.
    private @Nullable Waiter first;
    private @Nullable Waiter last;

    PlainChannel(int capacity) {
        ring = capacity == 0 ? NO_BUFFER : new Object[capacity];
    }

    @Override
    public void send(Object value) {
        lock();
        Waiter receiver = first;
        if (receiver != null && receiver.offered == null) {
            first = receiver.next;
            unlock();
            receiver.wake(value);
        } else if (size < ring.length) {
            add(value);
            unlock();
        } else {
            unlockAndPark(new Waiter(value));
        }
    }

    @Override
    public Object recv() {
        lock();
        Waiter sender = first;
        if (sender != null && sender.offered != null) {
            first = sender.next;
            Object value = sender.offered;
            if (size > 0) {
                value = remove();
                add(sender.offered);
            }
            unlock();
            sender.wake(value);
            return value;
        }
        if (size == 0) {
            return unlockAndPark(new Waiter(null));
        }
        Object value = remove();
        unlock();
        return value;
    }

    private void add(Object value) {
        ring[(head + size++) % ring.length] = value;
    }

    private Object remove() {
        Object value = ring[head];
        head = (head + 1) % ring.length;
        size--;
        return value;
    }

    private Object unlockAndPark(Waiter self) {
        if (first == null || last == null) {
            first = self;
        } else {
            last.next = self;
        }
        last = self;
        unlock();
        Object outcome;
        while ((outcome = self.outcome) == null) {
            LockSupport.park();
        }
        return outcome;
    }

    private void lock() {
        while (get() || !compareAndSet(false, true)) {
            Thread.onSpinWait();
        }
    }

    private void unlock() {
        setRelease(false);
    }
}
