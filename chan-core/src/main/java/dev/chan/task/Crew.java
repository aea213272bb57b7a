package dev.chan.task;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.internal.OutsideFed;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Goroutines that are stopped and waited for together: those of a run, or of a wait group. Waiting is done on a
 * channel, so the deadlock detector sees it as it sees any other wait.
 */
final class Crew {
    // Changed only under the lock, and read without it.
    private final Map<Thread, Goroutine> members = new ConcurrentHashMap<>();
    private volatile boolean stopping;

    // Guarded by this. Threads that have left but may have a few steps to go; the dead are dropped as others leave.
    private final List<Thread> leaving = new ArrayList<>();
    // Guarded by this. Made for the first waiter, and closed when the last member leaves.
    private @Nullable Chan<Void> emptied;
    // Guarded by this.
    private boolean servedFromOutside;

    /** Adds a goroutine that has yet to start. */
    void add(Goroutine goroutine) {
        synchronized (this) {
            members.put(goroutine.thread(), goroutine);
        }
        // Add, then look: stop() sets the flag before it looks for members.
        if (stopping) {
            goroutine.askToStop();
        }
    }

    void remove(Goroutine goroutine) {
        Chan<Void> waiters = null;
        synchronized (this) {
            members.remove(goroutine.thread());
            leaving.removeIf(thread -> !thread.isAlive());
            leaving.add(goroutine.thread());
            if (members.isEmpty()) {
                waiters = emptied;
                emptied = null;
            }
        }
        if (waiters != null) {
            waiters.close();
        }
    }

    /** A live view. */
    Collection<Goroutine> members() {
        return members.values();
    }

    boolean includesCurrentThread() {
        return members.containsKey(Thread.currentThread());
    }

    /** Asks every member to stop, and all that are added later. */
    void stop() {
        stopping = true;
        members().forEach(Goroutine::askToStop);
    }

    boolean isStopping() {
        return stopping;
    }

    /** Says that a waiter's deadlock detector may not know all the members. */
    synchronized void markServedFromOutside() {
        servedFromOutside = true;
        if (emptied != null) {
            OutsideFed.mark(emptied);
        }
    }

    /** Waits until there is no member, and the threads of the former ones are dead. */
    void await() throws InterruptedException {
        RecvChan<Void> signal = emptySignal();
        if (signal != null) {
            signal.recvOrNull();
        }
        joinLeavers();
    }

    /** As {@link #await()}, or false if there still are members after the timeout. */
    boolean await(Duration timeout) throws InterruptedException {
        RecvChan<Void> signal = emptySignal();
        if (signal != null && signal.tryRecv(timeout) instanceof RecvResult.Empty) {
            return false;
        }
        joinLeavers();
        return true;
    }

    private synchronized @Nullable RecvChan<Void> emptySignal() {
        if (emptied == null && !members.isEmpty()) {
            emptied = Chan.unbuffered();
            if (servedFromOutside) {
                OutsideFed.mark(emptied);
            }
        }
        return emptied;
    }

    private void joinLeavers() throws InterruptedException {
        List<Thread> threads;
        synchronized (this) {
            threads = List.copyOf(leaving);
        }
        for (Thread thread : threads) {
            thread.join();
        }
    }
}
