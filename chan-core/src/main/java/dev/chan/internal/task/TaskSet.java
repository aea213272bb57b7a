package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.internal.SpinLock;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The goroutines of a group, a run or an executor: they can be listed, stopped and waited for. Waiting is done on a
 * channel, so a deadlock detector and a simulation see it as they see any other wait.
 *
 * <p>The members are in a list of {@link TaskBlock}s. A block leaves the list once every slot of it has been used and
 * vacated, so the set is empty when the list is. The newest block may have slots that nobody will use. Those are given up
 * when it is the only block and somebody wants to know of the end.
 */
final class TaskSet {
    private static final AtomicReferenceFieldUpdater<TaskSet, @Nullable TaskBlock> NEWEST =
            AtomicReferenceFieldUpdater.newUpdater(TaskSet.class, TaskBlock.class, "newest");
    private static final AtomicReferenceFieldUpdater<TaskSet, @Nullable TaskBlock> RETIRED =
            AtomicReferenceFieldUpdater.newUpdater(TaskSet.class, TaskBlock.class, "retired");
    private static final AtomicLongFieldUpdater<TaskSet> ADDED =
            AtomicLongFieldUpdater.newUpdater(TaskSet.class, "added");
    private static final AtomicReferenceFieldUpdater<TaskSet, @Nullable Object> HOME =
            AtomicReferenceFieldUpdater.newUpdater(TaskSet.class, Object.class, "home");
    private static final Object NO_RUN = new Object();
    private static final Object SEVERAL = new Object();
    private static final int MAX_BLOCKS_TO_TIDY = 512;

    private final SpinLock lock = new SpinLock();

    // Written under the lock, with release where that spares a task a fence.
    private volatile @Nullable TaskBlock newest;
    private volatile long added;
    private volatile boolean sealed;
    private volatile @Nullable Cancellation cancellation;

    // Written under the lock. Made for the first waiter, and closed when the last member leaves.
    private volatile @Nullable Chan<Void> emptied;

    // Guarded by the lock. The slots of the newest block that have been filled, and those that are still to be had.
    private int filled;
    private int unused;

    // Written under the lock. Blocks with no member, some of whose threads were still alive, linked through "older".
    private volatile @Nullable TaskBlock retired;

    // The runs that it is used from: null, one tree of them, NO_RUN or SEVERAL.
    private volatile @Nullable Object home;

    /** For a supervisor's set: adds a goroutine that has yet to start, unless the set is sealed against it. */
    boolean add(Goroutine goroutine, boolean evenIfSealed) {
        return add(goroutine, evenIfSealed, false);
    }

    /** For a run's set, which takes every goroutine. */
    void addAsRun(Goroutine goroutine) {
        add(goroutine, true, true);
    }

    private boolean add(Goroutine goroutine, boolean evenIfSealed, boolean asRun) {
        lock.lock();
        try {
            if (sealed && !evenIfSealed) {
                return false;
            }
            TaskBlock block = unused > 0 ? requireNonNull(newest) : addBlock();
            ADDED.lazySet(this, added + 1);
            if (asRun) {
                goroutine.joinedRun(block, filled);
            } else {
                goroutine.joinedSupervisor(block, filled);
            }
            block.fill(filled, goroutine);
            filled++;
            unused--;
        } finally {
            lock.unlock();
        }
        // A stop is recorded before its members are listed under the lock, so one of the two sees the other.
        Cancellation stop = cancellation;
        if (stop != null) {
            goroutine.askToStop(stop);
        }
        return true;
    }

    /** Most groups are small, and some are waited for after every task. So a block is twice what the last one needed. */
    private TaskBlock addBlock() {
        var block = new TaskBlock(this, Math.clamp(2L * filled, TaskBlock.MIN_LENGTH, TaskBlock.MAX_LENGTH));
        TaskBlock older = newest;
        if (older != null) {
            block.older = older;
            older.newer = block;
        }
        NEWEST.lazySet(this, block);
        filled = 0;
        unused = block.length();
        return block;
    }

    /** For whoever has vacated a block's last slot. */
    void retire(TaskBlock block) {
        block.freeTheDead(); // Before the lock, since this misses the cache.
        Chan<Void> signal;
        lock.lock();
        try {
            unlink(block);
            signal = takeSignalIfEmpty();
        } finally {
            lock.unlock();
        }
        if (signal != null) {
            signal.close();
        }
    }

    private void unlink(TaskBlock block) {
        TaskBlock older = block.older;
        TaskBlock newer = block.newer;
        block.newer = null;
        block.older = withoutTheDead(retired);
        // Retire, then unlink: a waiter that finds no block goes on to look for retired ones, both without the lock.
        RETIRED.lazySet(this, block);
        if (older != null) {
            older.newer = newer;
        }
        if (newer != null) {
            newer.older = older;
        } else {
            NEWEST.lazySet(this, older);
        }
    }

    /** Drops the retired blocks whose threads have all died. Few remain, since a thread that has left is about to end. */
    private static @Nullable TaskBlock withoutTheDead(@Nullable TaskBlock blocks) {
        TaskBlock kept = null;
        for (TaskBlock block = blocks; block != null; ) {
            TaskBlock next = block.older;
            block.older = null;
            if (block.freeTheDead()) {
                block.older = kept;
                kept = block;
            }
            block = next;
        }
        return kept;
    }

    void seal() {
        if (!sealed) {
            lock.lock();
            sealed = true;
            lock.unlock();
        }
    }

    boolean isSealed() {
        return sealed;
    }

    long added() {
        return added;
    }

    long ended() {
        lock.lock();
        long ended = added + unused;
        for (TaskBlock block = newest; block != null; block = block.older) {
            ended -= block.remaining();
        }
        lock.unlock();
        return ended;
    }

    boolean isEmpty() {
        if (newest == null) {
            return true;
        }
        lock.lock();
        try {
            return isEmptyLocked();
        } finally {
            lock.unlock();
        }
    }

    /** If only one block is left, its unused slots are given up, so that its last member will retire it. */
    private boolean isEmptyLocked() {
        TaskBlock block = newest;
        if (block != null && block.older == null && unused > 0) {
            boolean noMember = block.giveUpFrom(filled);
            unused = 0;
            if (noMember) {
                unlink(block);
            }
        }
        return newest == null;
    }

    /** Oldest first. */
    List<Goroutine> members() {
        List<Goroutine> found = new ArrayList<>();
        lock.lock();
        try {
            for (TaskBlock block = newest; block != null; block = block.older) {
                block.addMembersTo(found);
            }
        } finally {
            lock.unlock();
        }
        return found.reversed();
    }

    // Stopping.

    /** Why its members have been asked to stop, if they have. */
    @Nullable
    Cancellation cancellation() {
        return cancellation;
    }

    /** Asks every member to stop, and all that are added later. */
    void stop(Cancellation why) {
        stop(why, null, this, null);
    }

    /** Stops up to two sets and a body together, so that an interrupt which blocks holds up none of the others. */
    static void stop(Cancellation why, StopState.@Nullable Body body, TaskSet one, @Nullable TaskSet other) {
        List<Runnable> requests = new ArrayList<>();
        if (body != null) {
            requests.add(() -> body.askToStop(why));
        }
        boolean simulated = false;
        for (TaskSet set : other == null ? List.of(one) : List.of(one, other)) {
            if (set.cancellation == null) {
                set.cancellation = why;
                for (Goroutine member : set.members()) {
                    simulated |= member.isSimulated();
                    requests.add(() -> member.askToStop(why));
                }
            }
        }
        Interrupter.runAll(requests, simulated);
    }

    // Waiting.

    /** A channel that closes when there is no member. It is closed already if there is none now. */
    RecvChan<Void> done() {
        Chan<Void> signal = emptied;
        if (signal != null) {
            return signal.recvOnly();
        }
        Chan<Void> fresh = newSignal("group");
        boolean empty;
        lock.lock();
        try {
            signal = emptied == null ? fresh : emptied;
            emptied = signal;
            empty = takeSignalIfEmpty() != null;
        } finally {
            lock.unlock();
        }
        if (empty) {
            signal.close();
        }
        return signal.recvOnly();
    }

    private @Nullable Chan<Void> takeSignalIfEmpty() {
        Chan<Void> signal = emptied;
        if (signal == null || !isEmptyLocked()) {
            return null;
        }
        emptied = null;
        return signal;
    }

    /** Waits until there is no member, and the threads of the former ones are dead. */
    void await() throws InterruptedException {
        await(Nanos.NEVER);
    }

    boolean await(Duration timeout) throws InterruptedException {
        return await(Deadlines.after(Nanos.of(timeout)));
    }

    /** False if there still are members at the deadline. */
    boolean await(long deadline) throws InterruptedException {
        if (!isEmpty()) {
            if (deadline == Nanos.NEVER) {
                done().recvOrNull();
            } else if (done().tryRecv(Duration.ofNanos(Deadlines.remaining(deadline))) instanceof RecvResult.Empty) {
                return false;
            }
        }
        List<Thread> leaving = leaving();
        if (!leaving.isEmpty()) {
            // They have only a few instructions to go.
            SchedulerHook.asOneStep(() -> leaving.forEach(thread -> StopState.waitThrough(thread::join)));
            forgetTheDead();
        }
        return true;
    }

    /** Lets go of the dead, and returns the threads that have done their work and are not dead yet. */
    private List<Thread> leaving() {
        if (retired == null) {
            return List.of();
        }
        lock.lock();
        try {
            RETIRED.lazySet(this, withoutTheDead(retired));
            List<Thread> found = retired == null ? List.of() : new ArrayList<>();
            for (TaskBlock block = retired; block != null; block = block.older) {
                block.addLeavingTo(found);
            }
            return found;
        } finally {
            lock.unlock();
        }
    }

    private void forgetTheDead() {
        lock.lock();
        try {
            RETIRED.lazySet(this, withoutTheDead(retired));
        } finally {
            lock.unlock();
        }
    }

    /** As {@link #await(long)}, and seals the set at an instant when it has no member. */
    boolean awaitAndSeal(long deadline) throws InterruptedException {
        boolean empty = false;
        while (!empty && await(deadline)) {
            lock.lock();
            try {
                empty = isEmptyLocked();
                if (empty) {
                    sealed = true;
                }
            } finally {
                lock.unlock();
            }
        }
        return empty;
    }

    /** Lets go of the dead in the retired blocks and the newest ones, without waiting for more to end. */
    void tidy() {
        forgetTheDead();
        lock.lock();
        try {
            TaskBlock block = newest;
            for (int i = 0; i < MAX_BLOCKS_TO_TIDY && block != null; i++, block = block.older) {
                block.freeTheDead();
            }
        } finally {
            lock.unlock();
        }
    }

    // For deadlock detectors.

    /** A detector sees one run. If the set is used from several, waiting for its members must not count as stuck. */
    void noteUser(@Nullable Run run) {
        Object here = run == null ? NO_RUN : run.tree;
        Object known = home;
        if (!here.equals(known) && known != SEVERAL && !HOME.compareAndSet(this, null, here) && !here.equals(home)) {
            home = SEVERAL;
        }
    }

    /** A channel that one of the members will close. */
    Chan<Void> newSignal(String kind) {
        Chan<Void> signal = servedByMembers(Chan.unbuffered());
        Extras.of(signal).setKind(kind);
        return signal;
    }

    <T> Chan<T> servedByMembers(Chan<T> channel) {
        Extras.of(channel).setOtherWaker(() -> home == SEVERAL);
        return channel;
    }
}
