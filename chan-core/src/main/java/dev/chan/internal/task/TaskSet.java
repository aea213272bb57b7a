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
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The goroutines of a group, a run or an executor: they can be listed, stopped and waited for. Waiting is done on a
 * channel, so a deadlock detector and a simulation see it as they see any other wait.
 *
 * <p>A goroutine is a member from when {@code added} counts it until {@code left} does. Ending takes no lock: the entry
 * stays until its thread is dead and a sweep comes by, and there is one for every few that end.
 */
final class TaskSet {
    private static final AtomicLongFieldUpdater<TaskSet> ADDED =
            AtomicLongFieldUpdater.newUpdater(TaskSet.class, "added");
    private static final AtomicLongFieldUpdater<TaskSet> LEFT =
            AtomicLongFieldUpdater.newUpdater(TaskSet.class, "left");
    private static final AtomicReferenceFieldUpdater<TaskSet, @Nullable Object> HOME =
            AtomicReferenceFieldUpdater.newUpdater(TaskSet.class, Object.class, "home");
    private static final Object NO_RUN = new Object();
    private static final Object SEVERAL = new Object();
    private static final int FIRST_LENGTH = 4;
    private static final int MIN_ENDS_PER_SWEEP = 64;

    // Room for the next few sweeps' worth, so that a steady flow does not make the array shrink and grow.
    private static final int SMALL = 256;

    private final SpinLock lock = new SpinLock();

    // Written under the lock. The entries are oldest first.
    private @Nullable Goroutine[] entries = new Goroutine[FIRST_LENGTH];
    private int size;
    private volatile long added;
    private volatile long nextSweep;
    private volatile boolean sealed;
    private volatile @Nullable Cancellation cancellation;

    // Written under the lock. Made for the first waiter, and closed when the last member leaves.
    private volatile @Nullable Chan<Void> emptied;

    private volatile long left;

    // The runs that it is used from: null, one tree of them, NO_RUN or SEVERAL.
    private volatile @Nullable Object home;

    /** Adds a goroutine that has yet to start, unless the set is sealed against it. */
    boolean add(Goroutine goroutine, boolean evenIfSealed) {
        lock.lock();
        try {
            if (sealed && !evenIfSealed) {
                return false;
            }
            if (size == entries.length) {
                resize(2 * size);
            }
            entries[size++] = goroutine;
            ADDED.lazySet(this, added + 1);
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

    /** For a member that has done all its work. */
    void countOut() {
        // Count, then look for a waiter: a waiter says that it is there before it reads the count.
        long count = LEFT.incrementAndGet(this);
        if (emptied != null && count == added) {
            signalIfEmpty();
        }
        if (count % MIN_ENDS_PER_SWEEP == 0 && count >= nextSweep) {
            sweep();
        }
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
        return left;
    }

    boolean isEmpty() {
        // In this order: if the two agree, they also did when the first was read.
        long ended = left;
        return ended == added;
    }

    /** Those that have not ended, oldest first. */
    List<Goroutine> members() {
        List<Goroutine> found = new ArrayList<>();
        lock.lock();
        try {
            for (int i = 0; i < size; i++) {
                Goroutine entry = requireNonNull(entries[i]);
                if (!entry.hasEnded()) {
                    found.add(entry);
                }
            }
        } finally {
            lock.unlock();
        }
        return found;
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
        if (signal == null) {
            Chan<Void> fresh = newSignal("group");
            lock.lock();
            signal = emptied;
            if (signal == null) {
                signal = fresh;
                emptied = fresh;
            }
            lock.unlock();
        }
        signalIfEmpty();
        return signal.recvOnly();
    }

    private void signalIfEmpty() {
        lock.lock();
        Chan<Void> signal = left == added ? emptied : null;
        if (signal != null) {
            emptied = null;
        }
        lock.unlock();
        if (signal != null) {
            signal.close();
        }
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
        List<Thread> leaving = sweep();
        if (!leaving.isEmpty()) {
            // They have only a few instructions to go.
            SchedulerHook.asOneStep(() -> leaving.forEach(thread -> StopState.waitThrough(thread::join)));
            sweep();
        }
        return true;
    }

    /** As {@link #await(long)}, and seals the set at an instant when it has no member. */
    boolean awaitAndSeal(long deadline) throws InterruptedException {
        boolean empty = false;
        while (!empty && await(deadline)) {
            lock.lock();
            empty = left == added;
            if (empty) {
                sealed = true;
            }
            lock.unlock();
        }
        return empty;
    }

    // Sweeping.

    /** Drops the dead without waiting for more to end, if that is little work or there are many of them. */
    void tidy() {
        long live = added - left;
        long dead = size - live; // Read without the lock, which at worst costs a sweep more or less.
        if (dead > 0 && (live < 10_000 || dead > live / 8)) {
            sweep();
        }
    }

    /** Drops the dead, and returns the threads that have done their work and are not dead yet. */
    private List<Thread> sweep() {
        List<Thread> leaving = List.of();
        int kept = 0;
        lock.lock();
        try {
            for (int i = 0; i < size; i++) {
                Goroutine entry = requireNonNull(entries[i]);
                boolean done = entry.isLeaving();
                if (!entry.hasEnded() || entry.thread().isAlive()) {
                    if (done) {
                        leaving = leaving.isEmpty() ? new ArrayList<>() : leaving;
                        leaving.add(entry.thread());
                    }
                    // A swap, so that an error in the middle leaves every entry there once.
                    if (kept < i) {
                        entries[i] = entries[kept];
                        entries[kept] = entry;
                    }
                    kept++;
                }
            }
            Arrays.fill(entries, kept, size, null);
            size = kept;
            if (kept > 2 * MIN_ENDS_PER_SWEEP) {
                // A sweep misses the cache for each entry, so a crowd is swept again only once most of it has ended.
                nextSweep = left + kept - kept / 4;
            }
            if (entries.length > 4 * Math.max(kept, SMALL)) {
                resize(2 * Math.max(kept, SMALL));
            }
        } finally {
            lock.unlock();
        }
        return leaving;
    }

    /** The old array is cleared, since from the old generation it would keep its goroutines through young collections. */
    private void resize(int length) {
        @Nullable Goroutine[] old = entries;
        entries = Arrays.copyOf(old, length);
        Arrays.fill(old, null);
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
