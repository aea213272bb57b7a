package dev.chan.test;

import dev.chan.internal.diagnostics.Conductor;
import dev.chan.internal.diagnostics.Labels;
import dev.chan.internal.diagnostics.Wakers;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;

/**
 * What the thread that called the simulation does meanwhile. It takes the turn from a goroutine that has blocked outside
 * the library, and says when nothing can go on.
 */
final class Umpire extends Conductor {
    private static final long SHORTEST_PAUSE = 200_000;
    private static final long LONGEST_PAUSE = 20_000_000;
    private static final long SECOND = 1_000_000_000;

    // How long, in real time with no turn taken, a run may wait for a thread outside it; and for a goroutine's own
    // sleep, input or computation.
    private static final long WAIT_FOR_OUTSIDERS = 10 * SECOND;
    private static final long WAIT_FOR_ABSENTEES = 30 * SECOND;

    /** What a look at a run with nobody to run has found. */
    private enum Finding {
        GOES_ON,
        STUCK,
        STUCK_UNLESS_WOKEN
    }

    private final Baton baton;
    private final Carriers carriers;

    // The last turn seen, for how long, and whether its holder was blocked at the last look.
    private long turn = -1;
    private final Stillness sameTurn = new Stillness();
    private boolean wasBlocked;

    Umpire(Baton baton) {
        this.baton = baton;
        this.carriers = new Carriers(baton);
    }

    @Override
    public SchedulerHook seat(Watched goroutine) {
        return baton.admit(goroutine);
    }

    @Override
    public void unseat(SchedulerHook seat) {
        baton.leave((Player) seat);
    }

    @Override
    public Halt awaitHalt(Wakers wakers) throws InterruptedException {
        synchronized (baton) {
            baton.absences.watchStrangers(wakers::mayBeAtWork);
            turn = -1;
        }
        while (true) {
            baton.moveOn();
            Finding finding;
            synchronized (baton) {
                if (baton.players().isEmpty()) {
                    return Halt.ALL_ENDED;
                }
                finding = look();
                if (baton.holder() == null && baton.isOutOfSteps() && allAreParked()) {
                    return Halt.OUT_OF_STEPS;
                }
            }
            if (finding == Finding.STUCK || (finding == Finding.STUCK_UNLESS_WOKEN && nobodyElseCan(wakers))) {
                return Halt.STUCK;
            }
            LockSupport.parkNanos(this, Math.clamp(sinceLastTurn() / 8, SHORTEST_PAUSE, LONGEST_PAUSE));
            WaitState.checkInterrupt();
        }
    }

    private boolean nobodyElseCan(Wakers wakers) {
        if (wakers.anyCouldWake()) {
            return false;
        }
        baton.moveOn();
        synchronized (baton) {
            return baton.turns() == turn && look() != Finding.GOES_ON;
        }
    }

    private long sinceLastTurn() {
        return sameTurn.nanos();
    }

    private Finding look() {
        if (baton.turns() != turn) {
            turn = baton.turns();
            sameTurn.end();
            wasBlocked = false;
        }
        sameTurn.look();
        carriers.rouseTheIdle(sinceLastTurn());
        Player holder = baton.holder();
        if (holder != null) {
            return lookAt(holder);
        }
        if (sinceLastTurn() >= WAIT_FOR_ABSENTEES) {
            return Finding.STUCK;
        }
        if (baton.canGoOnByItself() || !baton.absences.areAtRest() || !allAreParked()) {
            return Finding.GOES_ON;
        }
        return baton.absences.isEmpty() ? allAreBlocked() : someAreAway();
    }

    private Finding lookAt(Player holder) {
        // The state first: a holder that is seen waiting for this very lock has said before that it is inside.
        boolean blocked = holder.thread().getState() != Thread.State.RUNNABLE;
        if (!holder.isInUsersCode()) {
            wasBlocked = false;
            carriers.freeOneFor(holder, sinceLastTurn());
            // It gets no carrier, since those who are away keep them all.
            return sinceLastTurn() >= WAIT_FOR_ABSENTEES ? Finding.STUCK : Finding.GOES_ON;
        }
        Tolerance tolerance = baton.absences.tolerance();
        if (blocked && wasBlocked) {
            boolean hiccup = Obstacles.isHiccup(holder.thread());
            if (hiccup && sinceLastTurn() < tolerance.hiccup.nanos()) {
                return Finding.GOES_ON;
            }
            if (hiccup) {
                tolerance.hiccup.wasInVain();
            }
            baton.sendAway(holder, false);
            LockSupport.unpark(Thread.currentThread());
        } else if (sameTurn.hasLasted(tolerance.computing.nanos()) && baton.hasOthersToRun()) {
            baton.sendAway(holder, true);
            tolerance.computing.wasInVain();
        }
        wasBlocked = blocked;
        return Finding.GOES_ON;
    }

    private Finding allAreBlocked() {
        if (baton.phase() != Baton.Phase.RUNNING || sinceLastTurn() >= WAIT_FOR_OUTSIDERS) {
            return Finding.STUCK;
        }
        return noneIsFedFromOutside() ? Finding.STUCK_UNLESS_WOKEN : Finding.GOES_ON;
    }

    private Finding someAreAway() {
        if (baton.phase() != Baton.Phase.RUNNING) {
            boolean onLocks = baton.absences.areAllOnLocks();
            long wait =
                    baton.isAbandoned() || (onLocks && baton.phase() == Baton.Phase.STOPPING) ? SECOND / 20 : SECOND;
            return sinceLastTurn() >= wait ? Finding.STUCK : Finding.GOES_ON;
        }
        // The JDK does not say who owns a lock, so one that is held outside the run gets a second to be let go.
        return baton.absences.haveBeenOnLocksFor(SECOND) ? allAreBlocked() : Finding.GOES_ON;
    }

    private boolean noneIsFedFromOutside() {
        return baton.players().stream()
                .allMatch(player -> player.state == Player.State.AWAY || player.goroutine.stuckIn() != null);
    }

    /** A report reads their stacks, so it waits until those who have given up the turn have also stopped. */
    private boolean allAreParked() {
        return baton.players().stream()
                .allMatch(player ->
                        player.state == Player.State.AWAY || player.thread().getState() == Thread.State.WAITING);
    }

    @Override
    public void mainReturned() {
        baton.enter(Baton.Phase.MAIN_RETURNED);
    }

    @Override
    public void stopping() {
        baton.enter(Baton.Phase.STOPPING);
    }

    @Override
    public void abandon() {
        baton.abandon();
    }

    @Override
    public boolean isAbandonment(Throwable thrown) {
        return baton.isAbandoned()
                && (thrown instanceof Player.Abandonment || thrown.getCause() instanceof Player.Abandonment);
    }

    @Override
    public String outOfSteps() {
        return String.format(
                Locale.ROOT, "the simulation reached its limit of %,d steps without ending", Baton.MAX_STEPS);
    }

    @Override
    public Labels labels() {
        return baton.labels;
    }
}
