package dev.chan.test;

import dev.chan.internal.diagnostics.Helpers;
import dev.chan.test.Player.State;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/**
 * Gets a carrier thread for a goroutine that should run and has none. Before JDK 24, one that waits for its turn inside a
 * monitor keeps its carrier, as do those that want the monitor. For the umpire, who holds the baton's lock.
 */
final class Carriers {
    private static final boolean MONITORS_PIN = Runtime.version().feature() < 24;

    private static final long WAIT_BEFORE_CHECKING = 200_000;
    private static final long WAIT_BEFORE_ROUSING = 10_000_000;

    // For when threads outside this run keep some of the carriers, or there are too many goroutines to check often.
    private static final long WAIT_FOR_A_CARRIER = 250_000_000;
    private static final int MAX_CHECKED_AT_ONCE = 128;

    private final Baton baton;

    Carriers(Baton baton) {
        this.baton = baton;
    }

    /**
     * While one carrier is kept, JDK 21 can let the others fall asleep with a thread still queued. New work wakes them only
     * if it lands in an empty queue, and the submitter's identity picks the queue. So each try comes from a new thread.
     */
    void rouseTheIdle(long sinceLastTurn) {
        if (MONITORS_PIN
                && sinceLastTurn >= WAIT_BEFORE_ROUSING
                && baton.players().stream().anyMatch(player -> Obstacles.awaitsACarrier(player.thread()))) {
            Helpers.platform().start(() -> Helpers.virtual().start(() -> {}));
        }
    }

    /** If none is left for the holder, one who is inside a monitor must go first, even if it has to sleep before. */
    void freeOneFor(Player holder, long sinceLastTurn) {
        long wait = baton.players().size() > MAX_CHECKED_AT_ONCE ? WAIT_FOR_A_CARRIER : WAIT_BEFORE_CHECKING;
        if (!MONITORS_PIN || baton.isAccepted() || sinceLastTurn < wait) {
            return;
        }
        List<Player> pinned = baton.players().stream()
                .filter(player -> player != holder && Obstacles.isPinned(player.thread()))
                .filter(player -> LockSupport.getBlocker(player.thread()) != null || player.state == State.AWAY)
                .toList();
        if (Obstacles.isPinned(holder.thread())) {
            return;
        }
        boolean allAreKept = pinned.size() >= Obstacles.CARRIERS;
        Optional<Player> ready =
                pinned.stream().filter(player -> player.state == State.READY).findFirst();
        if (ready.isPresent() && (allAreKept || sinceLastTurn >= WAIT_FOR_A_CARRIER)) {
            baton.redirect(holder, ready.get());
        } else if (allAreKept && onlyTimeCanFreeOneOf(pinned)) {
            baton.passTimeWithout(holder);
        }
    }

    private boolean onlyTimeCanFreeOneOf(List<Player> pinned) {
        return pinned.stream().anyMatch(player -> player.state == State.BLOCKED)
                && pinned.stream().allMatch(Carriers::isNotJustPassing)
                && baton.timeCanWakeSomebody()
                && baton.absences.areAtRest()
                && baton.absences.letTimePass();
    }

    /** One that is giving up its carrier can be held up on it for a moment, by a lock of the JDK's or the baton's. */
    private static boolean isNotJustPassing(Player player) {
        return player.state == State.AWAY
                || (player.thread().getState() == Thread.State.WAITING && Obstacles.isPinned(player.thread()));
    }
}
