package dev.chan.task;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.park.SchedulerHook;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A set of goroutines that can be listed and waited for. Waiting is done on a channel, so a deadlock detector sees it as
 * it sees any other wait.
 *
 * <p>One thread mostly starts goroutines while others end them, so the two sides share no cache line. A goroutine that
 * ends only counts itself out, and its entry goes with a later sweep. There is one for every few that end.
 */
final class Roster {
    private static final int MIN_LEAVERS_PER_SWEEP = 64;

    // What those who leave use, in the middle of an array that pads it.
    private static final int LEFT = 7;
    private static final int SWEEP_AT = 8;
    private static final int AWAITED = 9;
    private final AtomicLongArray leavers = new AtomicLongArray(17);

    // Says whether a waiter's deadlock detector may not know all the members.
    private final BooleanSupplier servedFromOutside;

    // An object of its own, made after the padding: adding writes to it and to its lock, and leaving reads this one.
    private final Entries entries = new Entries();

    // Guarded by this. Made for the first waiter, and closed when the last member leaves.
    private @Nullable Chan<Void> emptied;

    Roster(BooleanSupplier servedFromOutside) {
        this.servedFromOutside = servedFromOutside;
        leavers.setPlain(SWEEP_AT, MIN_LEAVERS_PER_SWEEP);
    }

    /** Adds a goroutine that has yet to start, unless the roster is sealed against it. */
    boolean add(Goroutine goroutine, boolean evenIfSealed) {
        return entries.add(goroutine, evenIfSealed);
    }

    void seal() {
        entries.seal();
    }

    boolean isSealed() {
        return entries.isSealed();
    }

    /** For a member that has done all its work. */
    void countOut() {
        // Count, then look for a waiter: a waiter says that it is there before it reads the count.
        long left = leavers.incrementAndGet(LEFT);
        if (leavers.get(AWAITED) != 0 && left == added()) {
            signalIfEmpty();
        }
        if (left == leavers.get(SWEEP_AT)) {
            sweep();
        }
    }

    long added() {
        return entries.added();
    }

    int count() {
        long left = leavers.get(LEFT);
        return (int) (added() - left);
    }

    /** Those that have not ended, oldest first. */
    List<Goroutine> members() {
        return entries.matching(goroutine -> !goroutine.hasEnded());
    }

    /** Drops the dead without waiting for more to end, if that is little work or there are many of them. */
    synchronized void tidy() {
        int live = count();
        int dead = entries.size() - live;
        if (dead > 0 && (live < 10_000 || dead > live / 8)) {
            sweep();
        }
    }

    private synchronized void sweep() {
        int kept = entries.dropTheDead();
        long next;
        do { // again if the count has passed the mark unseen
            next = leavers.get(LEFT) + Math.max(MIN_LEAVERS_PER_SWEEP, kept / 2);
            leavers.set(SWEEP_AT, next);
        } while (leavers.get(LEFT) >= next);
    }

    /** A channel that closes when there is no member. It is closed already if there is none now. */
    RecvChan<Void> done() {
        Chan<Void> signal;
        synchronized (this) {
            if (emptied == null) {
                emptied = Chan.unbuffered();
                Extras.of(emptied).setKind("group");
                Extras.of(emptied).setOtherWaker(servedFromOutside);
                leavers.set(AWAITED, 1);
            }
            signal = emptied;
        }
        signalIfEmpty();
        return signal.recvOnly();
    }

    private void signalIfEmpty() {
        Chan<Void> signal;
        synchronized (this) {
            if (emptied == null || count() > 0) {
                return;
            }
            signal = emptied;
            emptied = null;
            leavers.set(AWAITED, 0);
            sweep();
        }
        signal.close();
    }

    /** Waits until there is no member, and the threads of the former ones are dead. */
    void await() throws InterruptedException {
        if (count() > 0) {
            done().recvOrNull();
        }
        joinLeavers();
    }

    /** As {@link #await()}, or false if there still are members after the timeout. */
    boolean await(Duration timeout) throws InterruptedException {
        if (count() > 0 && done().tryRecv(timeout) instanceof RecvResult.Empty) {
            return false;
        }
        joinLeavers();
        return true;
    }

    /** They have only a few instructions to go. */
    private void joinLeavers() {
        List<Goroutine> leaving =
                entries.matching(each -> each.isLeaving() && each.thread().isAlive());
        SchedulerHook.asOneStep(() -> leaving.forEach(each -> Interruptions.waitThrough(each.thread()::join)));
        sweep();
    }
}
