package dev.chan.task;

import dev.chan.Chan;
import dev.chan.internal.channel.Extras;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The places of a group that has a limit. A task that finds none is queued, and whoever brought it waits until it starts.
 *
 * <p>The group's own tasks hold places while they wait, so all places could come to be held by tasks that wait for one. Two
 * rules prevent that. When every holder is waiting, one that brought a task goes on and leaves it queued. And a holder
 * that joins a queued task lends that task its place.
 */
final class Places {
    static final int UNLIMITED = Integer.MAX_VALUE;

    /** A task in the queue. */
    static final class Claim {
        final Goroutine goroutine;
        final Object origin;
        final boolean byMember;

        // Closed when whoever brought the task may go on.
        private final Chan<Void> gate = Chan.unbuffered();

        // Guarded by the places.
        private boolean leftQueued;

        // Written before the gate closes.
        private boolean refused;

        Claim(Goroutine goroutine, Object origin, boolean byMember) {
            this.goroutine = goroutine;
            this.origin = origin;
            this.byMember = byMember;
        }
    }

    private final int limit;
    private final Group group;

    // All guarded by this. While places are lent, more are taken than the limit.
    private final Map<Goroutine, Claim> queue = new LinkedHashMap<>();
    private final Deque<Claim> ofWaitingHolders = new ArrayDeque<>();
    private int joiningHolders;
    private int taken;

    Places(int limit, Group group) {
        this.limit = limit;
        this.group = group;
    }

    static void checkLimit(int limit) {
        if (limit < 1) {
            throw new IllegalArgumentException("limit must be at least 1, got " + limit);
        }
    }

    synchronized boolean tryTake() {
        if (taken >= limit) {
            return false;
        }
        taken++;
        return true;
    }

    /** Has the task started once it has a place. Returns false if the group refused it then. */
    boolean startWhenFree(Claim claim) throws InterruptedException {
        Extras.of(claim.gate).setOtherWaker(group::isServedFromOutside);
        boolean free;
        Claim released = null;
        synchronized (this) {
            free = tryTake();
            if (!free) {
                queue.put(claim.goroutine, claim);
                if (claim.byMember) {
                    ofWaitingHolders.add(claim);
                    released = releaseIfAllWait();
                }
            }
        }
        open(released);
        if (free && !start(claim)) {
            free();
        }
        try {
            claim.gate.recvOrNull();
        } catch (InterruptedException e) {
            if (withdraw(claim)) {
                throw e;
            }
            Interruptions.waitThrough(claim.gate::recvOrNull);
            Thread.currentThread().interrupt();
        }
        return !claim.refused;
    }

    private synchronized boolean withdraw(Claim claim) {
        return !claim.leftQueued && dequeue(claim.goroutine) != null;
    }

    /** Passes a place on to the first task in the queue that the group will still start. */
    void free() {
        while (true) {
            Claim next = null;
            Claim released;
            synchronized (this) {
                if (taken > limit || queue.isEmpty()) {
                    taken--;
                } else {
                    next = dequeue(queue.keySet().iterator().next());
                }
                released = releaseIfAllWait();
            }
            open(released);
            if (next == null || start(next)) {
                return;
            }
        }
    }

    /** Has a holder wait for another of the group's tasks. */
    void join(Goroutine awaited, Interruptions.Blocking wait) throws InterruptedException {
        Claim borrower;
        Claim released;
        synchronized (this) {
            joiningHolders++;
            borrower = dequeue(awaited);
            taken += borrower == null ? 0 : 1;
            released = releaseIfAllWait();
        }
        try {
            open(released);
            if (borrower != null && !start(borrower)) {
                free();
            }
            wait.run();
        } finally {
            synchronized (this) {
                joiningHolders--;
            }
        }
    }

    private @Nullable Claim dequeue(Goroutine goroutine) {
        Claim claim = queue.remove(goroutine);
        if (claim != null && claim.byMember && !claim.leftQueued) {
            ofWaitingHolders.remove(claim);
        }
        return claim;
    }

    private @Nullable Claim releaseIfAllWait() {
        Claim released = ofWaitingHolders.size() + joiningHolders >= taken ? ofWaitingHolders.pollLast() : null;
        if (released != null) {
            released.leftQueued = true;
        }
        return released;
    }

    private boolean start(Claim claim) {
        try {
            boolean started = group.tryStart(claim.goroutine, claim.byMember);
            if (!started && claim.leftQueued) {
                group.drop(claim.goroutine, claim.origin);
            }
            claim.refused = !started && !claim.leftQueued;
            return started;
        } finally {
            open(claim);
        }
    }

    private static void open(@Nullable Claim claim) {
        if (claim != null) {
            claim.gate.close();
        }
    }
}
