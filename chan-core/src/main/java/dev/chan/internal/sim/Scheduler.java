package dev.chan.internal.sim;

import dev.chan.internal.diagnostics.Labels;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Waitable;
import dev.chan.internal.sim.SimulatedThread.State;
import dev.chan.internal.time.Alarm;
import dev.chan.internal.time.Nanos;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Whose turn it is. One thread runs at a time, and hands the turn on at each step, so being blocked is known exactly. Whoever
 * gives the turn up also finds the next holder, and moves the clock if nobody is ready.
 *
 * <p>All state is guarded by this object. Alarms fire outside that lock, and nobody gets the turn meanwhile.
 */
final class Scheduler {
    static final int MAX_STEPS = 2_000_000;

    // What each kind of step costs. The agent's count for a tenth, so that a program which ended in time without the
    // agent mostly does with it. Losing a turn costs real time, so a loop of that has to reach the limit sooner.
    static final int AGENT_STEP = 1;
    static final int CHANNEL_STEP = 10;
    private static final int LOST_TURN = 100 * CHANNEL_STEP;

    // Thread.interrupt tells nobody. With more threads than this, it is looked for only when none is ready.
    private static final int MAX_SCANNED_EACH_STEP = 128;

    // Those who poll look again after so many turns, even if the others are never all blocked.
    private static final int TURNS_BETWEEN_POLLS = 1_000;

    enum Phase {
        RUNNING,
        MAIN_RETURNED,
        STOPPING
    }

    /** An exception that ended a plain thread, or an assertion that nobody observed. */
    record Failure(String who, Throwable thrown) {}

    final VirtualClock clock = new VirtualClock();
    final RandomGenerator random;
    final Labels labels = new Labels();
    final GracePeriods grace;
    final ExternallyBlocked external;
    final Monitors monitors = new Monitors(this);
    final Outsiders outsiders = new Outsiders();
    final LockReport locks = new LockReport(this);

    private final long seed;
    private final Schedule schedule;
    private final Trace trace = new Trace();
    private final Thread watchdog = Thread.currentThread();
    private final Set<SimulatedThread> threads = new LinkedHashSet<>();
    private final IdentityHashMap<Thread, SimulatedThread> byThread = new IdentityHashMap<>();
    private final Set<Long> everAdmitted = new HashSet<>();
    private final List<SimulatedThread> ready = new ArrayList<>();
    private final Deque<SimulatedThread> settling = new ArrayDeque<>();
    private final List<SimulatedThread> polling = new ArrayList<>();

    private @Nullable SimulatedThread holder;
    private boolean accepted;
    private boolean firing;
    private long cost;
    private long costLimit = (long) MAX_STEPS * CHANNEL_STEP;
    private long turns;
    private Phase phase = Phase.RUNNING;
    private @Nullable Failure failure;
    private boolean realTimeHadASay;
    private volatile boolean abandoned;

    Scheduler(long seed, GracePeriods grace) {
        this.seed = seed;
        this.schedule = new Schedule(seed);
        this.random = schedule.split();
        this.grace = grace;
        this.external = new ExternallyBlocked(threads, grace);
    }

    // For the threads.

    /** Takes in a thread that is about to start. From now on it may be given a turn. */
    synchronized SimulatedThread admit(Watched watched) {
        var thread = new SimulatedThread(this, watched, everAdmitted.size());
        everAdmitted.add(watched.thread().threadId());
        schedule.admit(thread);
        threads.add(thread);
        byThread.put(watched.thread(), thread);
        ready.add(thread);
        Agent.attach(watched.thread(), thread.interceptor);
        return thread;
    }

    synchronized int nextNumber() {
        return everAdmitted.size();
    }

    /** Null if the thread is not of this simulation, or has ended. */
    synchronized @Nullable SimulatedThread find(Thread thread) {
        return byThread.get(thread);
    }

    synchronized boolean isOrWasSimulated(Thread thread) {
        return everAdmitted.contains(thread.threadId());
    }

    synchronized void aboutToStep(SimulatedThread thread, String operation, @Nullable Object target, int costOfStep) {
        cost += costOfStep;
        schedule.aboutToStep(thread, operation, target);
    }

    /** The thread stops running, and somebody gets the turn: perhaps the same thread. */
    void giveUp(SimulatedThread thread, State next) {
        synchronized (this) {
            boolean woken = next == State.BLOCKED && thread.wakePending;
            thread.wakePending &= next != State.BLOCKED;
            takeTurnFrom(thread, woken ? State.READY : next);
        }
        moveOn();
    }

    void leave(SimulatedThread thread) {
        synchronized (this) {
            if (thread.state == State.READY) {
                ready.remove(thread);
            }
            takeTurnFrom(thread, State.ENDED);
            threads.remove(thread);
            byThread.remove(thread.thread());
            thread.interceptor.joiners.forEach(this::makeReadyIfBlocked);
        }
        moveOn();
    }

    /** Ends the thread's wait, or its next one. Any thread may call this. */
    void wake(SimulatedThread thread) {
        boolean fromInside = Thread.currentThread() == watchdog
                || (SchedulerHook.current() instanceof SimulatedThread caller && caller.scheduler == this);
        synchronized (this) {
            realTimeHadASay |= !fromInside && !firing;
            if (thread.state != State.READY && !makeReadyIfBlocked(thread)) {
                thread.wakePending = true;
            }
            if (holder != null || firing) {
                return;
            }
        }
        // The caller has no turn, and may hold locks that an alarm needs.
        wakeWatchdog();
    }

    void wakeWatchdog() {
        if (Thread.currentThread() != watchdog) {
            LockSupport.unpark(watchdog);
        }
    }

    /** Takes up a turn that was handed over, unless it has been taken back. */
    synchronized boolean accept(SimulatedThread thread) {
        accepted |= holder == thread;
        return thread.state == State.RUNNING;
    }

    synchronized void note(
            SimulatedThread thread, String operation, @Nullable Waitable channel, @Nullable Throwable place) {
        if (phase != Phase.STOPPING) {
            trace.add(thread.name(), operation, channel, place, clock.now());
        }
    }

    /** Records the first such failure, which halts the run. Returns false if it comes too late for that. */
    synchronized boolean fail(String who, Throwable thrown) {
        if (failure != null || phase == Phase.STOPPING) {
            return false;
        }
        failure = new Failure(who, thrown);
        return true;
    }

    synchronized void realTimeHadASay() {
        realTimeHadASay = true;
    }

    boolean switchesAfterSteps() {
        return schedule.switchesAfterSteps();
    }

    boolean isAbandoned() {
        return abandoned;
    }

    private void takeTurnFrom(SimulatedThread thread, State next) {
        external.somebodyRan();
        if (holder == thread) {
            holder = null;
        } else if (thread.state == State.EXTERNAL) {
            external.remove(thread);
        }
        thread.state = next;
        switch (next) {
            case READY -> ready.add(thread);
            case SETTLING -> settling.add(thread);
            case POLLING -> polling.add(thread);
            default -> {}
        }
    }

    /** The caller holds the lock. */
    boolean makeReadyIfBlocked(SimulatedThread thread) {
        boolean blocked = thread.state == State.BLOCKED;
        if (blocked) {
            makeReady(thread);
        }
        return blocked;
    }

    private void makeReady(SimulatedThread thread) {
        if (thread.state == State.SETTLING) {
            settling.remove(thread);
        }
        thread.state = State.READY;
        ready.add(thread);
    }

    // Finding the next holder.

    /** Gives the turn to somebody, if nobody has it and that is possible. */
    void moveOn() {
        for (boolean hasFired = false; ; hasFired = true) {
            Alarm due;
            SimulatedThread next;
            synchronized (this) {
                firing &= !hasFired;
                if (holder != null || firing) {
                    return;
                }
                due = nextAlarmOrTurn(!hasFired);
                next = holder;
            }
            if (next != null) {
                next.handoff.signal();
                return;
            }
            if (due == null) {
                wakeWatchdog();
                return;
            }
            try {
                due.fire();
            } catch (RuntimeException | Error e) {
                Thread.currentThread().getUncaughtExceptionHandler().uncaughtException(Thread.currentThread(), e);
            }
        }
    }

    /** Returns an alarm for the caller to fire, or else hands out the turn if it can. */
    private @Nullable Alarm nextAlarmOrTurn(boolean mayDelayAtFirst) {
        boolean mayDelay = mayDelayAtFirst;
        while (!isOutOfSteps() && !hasFailed() && external.areAtRest()) {
            Alarm due = clock.takeDue();
            if (due != null) {
                cost += CHANNEL_STEP;
                firing = true;
                return due;
            }
            if (turns % TURNS_BETWEEN_POLLS == 0) {
                resumePolling();
            }
            monitors.blockThoseWhoCannotEnter(ready);
            if (ready.isEmpty() || threads.size() <= MAX_SCANNED_EACH_STEP) {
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
            if (!goOnWithNobodyReady()) {
                break;
            }
            mayDelay = false;
        }
        return null;
    }

    /** Resumes those who poll or settle, or else moves the clock. Returns false if none of that may happen now. */
    private boolean goOnWithNobodyReady() {
        if (!canGoOnByItself()) {
            return false;
        }
        long target = clock.nextDeadline();
        if (!settling.isEmpty() || phase == Phase.MAIN_RETURNED) {
            target = clock.now();
        } else if (!polling.isEmpty()) {
            target = Math.min(target, endOfShortestPause());
        }
        if (!outsiders.letClockReach(target) || !external.letTimePass()) {
            return false;
        }
        clock.advanceTo(target);
        if (!polling.isEmpty()) {
            resumePolling();
        } else if (!settling.isEmpty()) {
            makeReady(settling.getFirst());
        }
        return true;
    }

    /** Time passes for those who poll only if it can change what they see. */
    private long endOfShortestPause() {
        boolean matters = clock.canWakeSomebody();
        long pause = Nanos.FOREVER;
        for (SimulatedThread thread : polling) {
            matters |= thread.polling.readsTheClock();
            pause = Math.min(pause, thread.polling.pause());
        }
        return matters ? clock.now() + pause : clock.now();
    }

    private void resumePolling() {
        polling.forEach(this::makeReady);
        polling.clear();
    }

    private boolean canDelay() {
        return clock.allowsDelays()
                && phase == Phase.RUNNING
                && settling.isEmpty()
                && clock.hasAlarms()
                && !outsiders.haveWork();
    }

    private void readyTheInterrupted() {
        for (SimulatedThread thread : threads) {
            if ((thread.state == State.BLOCKED || thread.state == State.SETTLING)
                    && !thread.ignoresInterrupts
                    && thread.handoff.isInterrupted()
                    && monitors.mayRun(thread)) {
                makeReady(thread);
            }
        }
    }

    private SimulatedThread takeFromReady(int place) {
        SimulatedThread taken = ready.get(place);
        ready.set(place, ready.getLast());
        ready.removeLast();
        return taken;
    }

    private void handTo(SimulatedThread thread) {
        holder = thread;
        accepted = false;
        turns++;
        thread.state = State.RUNNING;
    }

    // For the watchdog, which holds the lock.

    boolean isOutOfSteps() {
        return cost > costLimit;
    }

    boolean hasFailed() {
        return failure != null && phase != Phase.STOPPING;
    }

    /** An alarm that is due may still start a thread. */
    boolean haveAllEnded() {
        return threads.isEmpty() && !firing && (clock.nextDeadline() > clock.now() || isOutOfSteps());
    }

    /** Whether somebody will be ready with no help from outside, once those who are blocked there have had their time. */
    boolean canGoOnByItself() {
        return !ready.isEmpty()
                || firing
                || !settling.isEmpty()
                || !polling.isEmpty()
                || clock.nextDeadline() <= clock.now()
                || timeCanWakeSomebody();
    }

    boolean timeCanWakeSomebody() {
        return phase != Phase.MAIN_RETURNED && !threads.isEmpty() && clock.canWakeSomebody();
    }

    /** Whether taking the turn from its holder would let anything happen. */
    boolean hasOthersToRun() {
        return canGoOnByItself()
                || !external.isEmpty()
                || threads.stream().anyMatch(thread -> thread != holder && thread.handoff.isInterrupted());
    }

    @Nullable
    SimulatedThread holder() {
        return holder;
    }

    Collection<SimulatedThread> threads() {
        return threads;
    }

    long turns() {
        return turns;
    }

    Phase phase() {
        return phase;
    }

    /** Takes the turn from a holder that has blocked where the scheduler cannot see, or that computes for long. */
    void preempt(SimulatedThread thread, boolean running) {
        holder = null;
        cost += LOST_TURN;
        thread.state = State.EXTERNAL;
        external.add(thread, running);
        realTimeHadASay = true;
        note(
                thread,
                running && !Agent.isPresent() ? "lost its turn, computing" : "blocked outside the library",
                null,
                null);
    }

    boolean isAccepted() {
        return accepted;
    }

    /** Takes back a turn that has not been accepted, and gives it to one who is ready. */
    void redirect(SimulatedThread from, SimulatedThread to) {
        takeTurnFrom(from, State.READY);
        handTo(takeFromReady(ready.indexOf(to)));
        LockSupport.unpark(to.thread());
        realTimeHadASay = true;
    }

    /** Takes back a turn that has not been accepted, and moves the clock, since only that can free a carrier. */
    void passTimeWithout(SimulatedThread starved) {
        takeTurnFrom(starved, State.READY);
        clock.jump();
        realTimeHadASay = true;
    }

    // For the run.

    synchronized void enter(Phase next) {
        if (next.compareTo(phase) > 0) {
            phase = next;
            costLimit = next == Phase.STOPPING ? cost + MAX_STEPS * CHANNEL_STEP / 20 : costLimit;
        }
    }

    synchronized void abandon() {
        abandoned = true;
        costLimit = Long.MAX_VALUE;
        for (SimulatedThread thread : threads) {
            if (thread.state == State.BLOCKED || thread.state == State.SETTLING) {
                makeReady(thread);
            }
        }
    }

    synchronized @Nullable Failure failure() {
        return failure;
    }

    synchronized List<SwitchPoints.Point> recorded() {
        return schedule.recorded();
    }

    synchronized String howToReplay() {
        String caveat = Agent.isPresent()
                ? "The program waited for I/O or for a thread outside the simulation, so real time had a say, and the seed"
                        + " may not repeat this run.\n"
                : "A goroutine blocked or computed outside the library, so real time had a say, and the seed may not"
                        + " repeat this run. With -javaagent:chan-agent.jar, locks, futures, sleeps and executors follow"
                        + " the seed too.\n";
        return "seed " + seed + "; replay it with Simulation.run(" + seed + "L, main), or with -D"
                + Exploration.SEED_PROPERTY + "=" + seed + "\n" + (realTimeHadASay ? caveat : "")
                + trace.describe(labels);
    }
}
