package dev.chan.internal.task;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.park.WaitState;
import org.jspecify.annotations.Nullable;

/**
 * Who waits for a slot of a limited group, and how. The rule is that a task holds a slot exactly while it is not waiting for
 * one of the group's own forks. So no slot is idle for the group's sake, and the group cannot wait for itself.
 *
 * <ul>
 *   <li>Whoever feeds the group from outside waits until its task has started.
 *   <li>A task that adds another leaves it in the queue, and goes on. It may hold a lock that the others need.
 *   <li>A task that joins a fork gives up its slot, and is the first to get one when the fork has ended.
 * </ul>
 */
final class Limit {
    /** A task in the queue. Its gate is there if whoever brought it is waiting. */
    private final class Queued extends Permits.Waiter {
        private final Goroutine goroutine;
        private final @Nullable Chan<Void> gate;

        // Written before the gate closes.
        private boolean started;

        Queued(Goroutine goroutine, @Nullable Chan<Void> gate) {
            this.goroutine = goroutine;
            this.gate = gate;
        }

        @Override
        boolean grant() {
            try {
                started = group.launch(goroutine, gate == null);
                return started;
            } finally {
                if (gate != null) {
                    gate.close();
                }
            }
        }
    }

    /** A running task that has given up its slot. */
    private final class Suspended extends Permits.Waiter {
        private final Chan<Void> gate;

        Suspended(Chan<Void> gate) {
            this.gate = gate;
        }

        @Override
        boolean grant() {
            gate.close();
            return true;
        }

        void resumeNext() {
            permits.acquire(this, true);
        }

        /** Even after an interrupt it returns only with a slot, since the task may catch that and work on. */
        void await() throws InterruptedException {
            try {
                gate.recvOrNull();
            } catch (InterruptedException e) {
                resumeNext();
                StopState.finishInterrupted(gate::recvOrNull);
                WaitState.checkInterrupt();
            }
        }
    }

    final Permits permits;
    private final Group group;

    Limit(int limit, Group group) {
        this.permits = new Permits(limit);
        this.group = group;
    }

    /** For a task that found no free slot. Returns false if the group refused it while the caller was waiting. */
    boolean enqueue(Goroutine goroutine) throws InterruptedException {
        Chan<Void> gate = isBeneathATask(CurrentTask.goroutine()) ? null : group.tasks.newSignal("group");
        var queued = new Queued(goroutine, gate);
        if (goroutine.supervisor() instanceof ForkedTask<?> fork) {
            fork.queuedAs = queued;
        }
        permits.acquire(queued, false);
        if (gate == null) {
            return true;
        }
        try {
            gate.recvOrNull();
        } catch (InterruptedException e) {
            if (permits.withdraw(queued)) {
                goroutine.discard(e);
                throw e;
            }
            StopState.finishInterrupted(gate::recvOrNull);
        }
        return queued.started;
    }

    /** A task keeps its slot while it waits for a group of its own, so that group's tasks must not wait for one either. */
    private boolean isBeneathATask(@Nullable Goroutine caller) {
        for (Goroutine each = caller; each != null; ) {
            if (group.isForeground(each)) {
                return true;
            }
            Group its = each.group();
            each = its == null ? null : its.owner;
        }
        return false;
    }

    /** Has one of the group's tasks wait for a fork. If that is still queued it goes first, so a tree is walked in depth. */
    void join(RecvChan<Void> done, Permits.@Nullable Waiter fork) throws InterruptedException {
        var suspended = new Suspended(group.tasks.newSignal("fork"));
        // The fork closes its channel before it gives up its slot, which therefore comes here.
        Runnable resume = suspended::resumeNext;
        Extras.of(done).watchEnd(resume);
        try {
            permits.release(fork);
            suspended.await();
        } catch (InterruptedException e) {
            Extras.of(done).unwatchEnd(resume);
            throw e;
        }
    }
}
