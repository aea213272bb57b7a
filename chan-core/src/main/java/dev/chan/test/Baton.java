package dev.chan.test;

import dev.chan.internal.diagnostics.Labels;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Waitable;
import dev.chan.internal.time.Alarm;
import dev.chan.test.Player.State;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Whose turn it is. One goroutine runs at a time, and hands the turn on at each step, so being blocked is known exactly.
 * Whoever gives the turn up also finds the next holder, and moves the clock if nobody is ready.
 *
 * <p>All state is guarded by this object. Alarms are rung outside that lock, and nobody gets the turn meanwhile.
 */
final class Baton {
    static final int MAX_STEPS = 2_000_000;

    // An absence costs real time, so a loop of them has to reach the limit sooner.
    private static final int STEPS_PER_ABSENCE = 100;

    // Thread.interrupt tells nobody. With more goroutines than this, it is looked for only when none is ready.
    private static final int MAX_SCANNED_EACH_STEP = 128;

    final VirtualClock clock = new VirtualClock();
    final RandomGenerator chance;
    final Labels labels = new Labels();
    final Absences absences;

    private final long seed;
    private final Schedule schedule;
    private final Trace trace = new Trace();
    private final Thread umpire = Thread.currentThread();
    private final Set<Player> players = new LinkedHashSet<>();
    private final List<Player> ready = new ArrayList<>();
    private final Deque<Player> settling = new ArrayDeque<>();

    private @Nullable Player holder;
    private boolean accepted;
    private boolean ringing;
    private int admitted;
    private long steps;
    private long stepLimit = MAX_STEPS;
    private long turns;
    private Phase phase = Phase.RUNNING;
    private volatile boolean abandoned;

    enum Phase {
        RUNNING,
        MAIN_RETURNED,
        STOPPING
    }

    Baton(long seed, Tolerance tolerance) {
        this.seed = seed;
        this.schedule = new Schedule(seed);
        this.chance = schedule.split();
        this.absences = new Absences(players, tolerance);
    }

    // For players.

    synchronized Player admit(Watched goroutine) {
        var player = new Player(this, goroutine, admitted++);
        schedule.admit(player);
        players.add(player);
        ready.add(player);
        return player;
    }

    void aboutToStep(Player player, String operation, @Nullable Waitable room) {
        synchronized (this) {
            steps++;
            schedule.aboutToStep(player, operation, room);
            giveUp(player, State.READY);
        }
        moveOn();
    }

    void offer(Player player) {
        synchronized (this) {
            giveUp(player, State.READY);
        }
        moveOn();
    }

    void block(Player player, State how) {
        synchronized (this) {
            boolean woken = how == State.BLOCKED && player.wakePending;
            player.wakePending = false;
            giveUp(player, woken ? State.READY : how);
        }
        moveOn();
    }

    void leave(Player player) {
        synchronized (this) {
            if (player.state == State.READY) {
                ready.remove(player);
            }
            giveUp(player, State.ENDED);
            players.remove(player);
            absences.ended(player.thread());
        }
        moveOn();
    }

    void wake(Player player) {
        synchronized (this) {
            if (player.state == State.BLOCKED) {
                makeReady(player);
            } else if (player.state != State.READY) {
                player.wakePending = true;
            }
            if (holder != null || ringing) {
                return;
            }
        }
        // The caller is a stranger, and may hold locks that an alarm needs.
        LockSupport.unpark(umpire);
    }

    synchronized boolean hasTurn(Player player) {
        return holder == player;
    }

    /** Takes up a turn that was handed over, unless it has been taken back. */
    synchronized boolean accept(Player player) {
        accepted |= holder == player;
        return player.state == State.RUNNING;
    }

    synchronized void note(Player player, String operation, @Nullable Waitable room, @Nullable Throwable place) {
        if (phase != Phase.STOPPING) {
            trace.add(player.name(), operation, room, place, clock.now());
        }
    }

    boolean switchesAfterSteps() {
        return schedule.switchesAfterSteps();
    }

    boolean isAbandoned() {
        return abandoned;
    }

    void allowDelays() {
        clock.allowDelays();
    }

    private void giveUp(Player player, State next) {
        absences.stirred();
        if (holder == player) {
            holder = null;
        } else if (player.state == State.AWAY) {
            absences.cameBack(player);
        }
        player.state = next;
        if (next == State.READY) {
            ready.add(player);
        } else if (next == State.SETTLING) {
            settling.add(player);
        }
    }

    private void makeReady(Player player) {
        if (player.state == State.SETTLING) {
            settling.remove(player);
        }
        player.state = State.READY;
        ready.add(player);
    }

    // Finding the next holder.

    /** Gives the turn to somebody, if nobody has it and that is possible. */
    void moveOn() {
        for (Alarm due = nextAlarmOrTurn(false); due != null; due = nextAlarmOrTurn(true)) {
            Player self = SchedulerHook.current() instanceof Player player ? player : null;
            if (self != null) {
                self.takeNoSteps(true);
            }
            try {
                due.fire();
            } catch (RuntimeException | Error e) {
                Thread.currentThread().getUncaughtExceptionHandler().uncaughtException(Thread.currentThread(), e);
            } finally {
                if (self != null) {
                    self.takeNoSteps(false);
                }
            }
        }
    }

    /** Returns an alarm for the caller to ring, or else hands out the turn if it can. */
    private synchronized @Nullable Alarm nextAlarmOrTurn(boolean hasRung) {
        ringing &= !hasRung;
        if (holder != null || ringing) {
            return null;
        }
        boolean mayDelay = !hasRung;
        while (!isOutOfSteps() && absences.areAtRest()) {
            Alarm due = clock.takeDue();
            if (due != null) {
                steps++;
                ringing = true;
                return due;
            }
            if (ready.isEmpty() || players.size() <= MAX_SCANNED_EACH_STEP) {
                readyTheInterrupted();
            }
            if (!ready.isEmpty()) {
                if (mayDelay && canDelay() && schedule.delaysNow(ready)) {
                    clock.jump();
                    mayDelay = false;
                    continue;
                }
                handTo(takeFromReady(schedule.pick(ready)));
                return null;
            }
            if (!canGoOnByItself() || !absences.letTimePass()) {
                break;
            }
            if (settling.isEmpty()) {
                clock.jump();
                mayDelay = false;
            } else {
                makeReady(settling.getFirst());
            }
        }
        if (Thread.currentThread() != umpire) {
            LockSupport.unpark(umpire);
        }
        return null;
    }

    private boolean canDelay() {
        return clock.allowsDelays() && phase == Phase.RUNNING && settling.isEmpty() && clock.hasAlarms();
    }

    private void readyTheInterrupted() {
        for (Player player : players) {
            if ((player.state == State.BLOCKED || player.state == State.SETTLING) && player.isInterrupted()) {
                makeReady(player);
            }
        }
    }

    private Player takeFromReady(int place) {
        Player taken = ready.get(place);
        ready.set(place, ready.getLast());
        ready.removeLast();
        return taken;
    }

    private void handTo(Player player) {
        holder = player;
        accepted = false;
        turns++;
        player.state = State.RUNNING;
        if (player.thread() != Thread.currentThread()) {
            LockSupport.unpark(player.thread());
        }
    }

    // For the umpire, who holds the lock.

    boolean isOutOfSteps() {
        return steps > stepLimit;
    }

    /** Whether somebody will be ready with no help from outside, once those who are away have had their time. */
    boolean canGoOnByItself() {
        return !ready.isEmpty() || ringing || !settling.isEmpty() || timeCanWakeSomebody();
    }

    boolean timeCanWakeSomebody() {
        return phase != Phase.MAIN_RETURNED && !players.isEmpty() && clock.canWakeSomebody();
    }

    /** Whether taking the turn from its holder would let anything happen. */
    boolean hasOthersToRun() {
        readyTheInterrupted();
        return canGoOnByItself() || !absences.isEmpty();
    }

    @Nullable
    Player holder() {
        return holder;
    }

    Set<Player> players() {
        return players;
    }

    long turns() {
        return turns;
    }

    Phase phase() {
        return phase;
    }

    void sendAway(Player player, boolean computing) {
        holder = null;
        steps += STEPS_PER_ABSENCE;
        player.state = State.AWAY;
        absences.add(player, computing, clock.now());
        note(player, computing ? "lost its turn, computing" : "blocked outside the library", null, null);
    }

    boolean isAccepted() {
        return accepted;
    }

    /** Takes back a turn that has not been accepted, and gives it to one who is ready. */
    void redirect(Player from, Player to) {
        giveUp(from, State.READY);
        handTo(takeFromReady(ready.indexOf(to)));
        absences.realTimeHadASay();
    }

    /** Takes back a turn that has not been accepted, and moves the clock, since only that can free a carrier. */
    void passTimeWithout(Player starved) {
        giveUp(starved, State.READY);
        clock.jump();
        absences.realTimeHadASay();
    }

    // For the run.

    synchronized void enter(Phase next) {
        if (next.compareTo(phase) > 0) {
            phase = next;
            stepLimit = next == Phase.STOPPING ? steps + MAX_STEPS / 20 : stepLimit;
        }
    }

    synchronized void abandon() {
        abandoned = true;
        stepLimit = Long.MAX_VALUE;
        for (Player player : players) {
            if (player.state == State.BLOCKED || player.state == State.SETTLING) {
                makeReady(player);
            }
        }
    }

    synchronized List<SwitchPoints.Point> scouted() {
        return schedule.scouted();
    }

    synchronized String howToReplay() {
        return "seed " + seed + "; replay it with Simulation.run(" + seed + "L, main)\n"
                + (absences.everHappened()
                        ? "A goroutine blocked or computed outside the library, so real time had a say, and the seed may"
                                + " not repeat this run.\n"
                        : "")
                + trace.describe(labels);
    }
}
