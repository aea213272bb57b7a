package dev.chan.internal.sim;

import dev.chan.internal.time.SystemClock;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The threads that have lost their turn by blocking where the scheduler cannot see. There is one rule for them: <b>before the
 * clock moves or a deadlock is reported, they must all have stood still for the real time that {@link ExternalWait} gives
 * the slowest of them.</b> Guarded by the scheduler's lock.
 */
final class ExternallyBlocked {
    /** Where all threads are, whichever is which. A loop comes back to one place, so the first rounds count apart. */
    private record Situation(List<Integer> places, int round) {}

    private static final int MAX_ROUNDS_TOLD_APART = 10;

    // One that has been let go gets this long to reach its next step, before the others go on beside it.
    private static final long WAIT_FOR_ITS_RETURN = 1_000_000_000;

    // So many returns with no virtual time passing, if they also outlast the wait, are a loop that polls in real time
    // for something that takes virtual time.
    private static final int MAX_RETURNS_AT_ONE_INSTANT = 20;

    private final Collection<SimulatedThread> all;
    private final GracePeriods grace;
    private final Set<SimulatedThread> blocked = new HashSet<>();

    // Those that are taken to be computing or in native code, and those whose real time has run out before.
    private final Set<SimulatedThread> busy = new HashSet<>();
    private final Set<SimulatedThread> waitedFor = new HashSet<>();

    private final IdleTime still = new IdleTime();
    private final IdleTime returning = new IdleTime();
    private Map<SimulatedThread, ExternalWait> lastSeen = Map.of();
    private boolean othersAtWork;
    private int round;
    private int returns;
    private long firstReturnAt;

    ExternallyBlocked(Collection<SimulatedThread> all, GracePeriods grace) {
        this.all = all;
        this.grace = grace;
    }

    void add(SimulatedThread thread, boolean running) {
        blocked.add(thread);
        if (running) {
            busy.add(thread);
        }
        somebodyRan();
    }

    void remove(SimulatedThread thread) {
        blocked.remove(thread);
        busy.remove(thread);
        waitedFor.remove(thread);
        returning.reset();
        if (returns++ == 0) {
            firstReturnAt = SystemClock.nanos();
        }
    }

    /** It may have let one of them go. */
    void somebodyRan() {
        still.reset();
    }

    boolean isEmpty() {
        return blocked.isEmpty();
    }

    /** False while one has been let go and is on its way back. Waiting for it keeps most such runs repeatable. */
    boolean areAtRest() {
        for (SimulatedThread thread : blocked) {
            // The state first: one that is seen waiting for the scheduler's lock has said before that it is inside.
            boolean running = thread.thread().getState() == Thread.State.RUNNABLE;
            if (thread.isInScheduler() || (running && !isBusy(thread))) {
                somebodyRan();
                return false;
            }
            if (!running) {
                busy.remove(thread);
            }
        }
        return true;
    }

    private boolean isBusy(SimulatedThread thread) {
        returning.look();
        if (!busy.contains(thread) && returning.hasLasted(grace.of("return", WAIT_FOR_ITS_RETURN))) {
            grace.ranOut("return");
            returning.reset();
            busy.add(thread);
        }
        return busy.contains(thread);
    }

    /** As last seen. */
    boolean awaitAnotherThread() {
        return !blocked.isEmpty() && lastSeen.containsValue(ExternalWait.OTHER_THREAD);
    }

    /** Says whether a thread outside the simulation may be what they wait for. If so, that takes real time. */
    void setOthersAtWork(boolean atWork) {
        othersAtWork = atWork;
    }

    /** With nobody ready: whether the clock may move now. */
    boolean letTimePass() {
        if (!blocked.isEmpty() && !haveHadTheirTime()) {
            return false;
        }
        returns = 0;
        return true;
    }

    private boolean haveHadTheirTime() {
        if (!look()) {
            return false;
        }
        boolean polling = returns > MAX_RETURNS_AT_ONE_INSTANT
                && SystemClock.nanos() - firstReturnAt > ExternalWait.REAL_TIME.beforeTheClockMoves;
        long longest = 0;
        for (var seen : lastSeen.entrySet()) {
            ExternalWait wait = seen.getValue();
            if (wait == ExternalWait.REAL_TIME || (wait == ExternalWait.OTHER_THREAD && othersAtWork)) {
                wait = polling || waitedFor.contains(seen.getKey())
                        ? ExternalWait.SYNCHRONIZER
                        : ExternalWait.REAL_TIME;
            }
            longest = Math.max(longest, wait.beforeTheClockMoves);
        }
        if (longest == 0) {
            return true;
        }
        var situation =
                new Situation(all.stream().map(SimulatedThread::place).sorted().toList(), round);
        if (!polling && !still.hasLasted(grace.of(situation, longest))) {
            return false;
        }
        grace.ranOut(situation);
        waitedFor.addAll(blocked);
        round = Math.min(round + 1, MAX_ROUNDS_TOLD_APART);
        return true;
    }

    /** With nobody ready and no alarm: whether they have had their time to come back. */
    boolean areStuck() {
        return blocked.isEmpty()
                || (look() && lastSeen.values().stream().allMatch(wait -> still.hasLasted(wait.beforeADeadlock)));
    }

    /** Whether all wait for another thread to release something, as last seen. */
    boolean areAllOnLocks() {
        return look() && lastSeen.values().stream().allMatch(wait -> wait.compareTo(ExternalWait.OTHER_THREAD) < 0);
    }

    /** Takes a look, and says whether it agrees with the last. */
    private boolean look() {
        Map<SimulatedThread, ExternalWait> seen = new HashMap<>();
        blocked.forEach(thread -> seen.put(thread, ExternalWait.of(thread.thread())));
        boolean same = seen.equals(lastSeen) && areAtRest();
        lastSeen = seen;
        if (same) {
            still.look();
        } else {
            still.reset();
        }
        return same;
    }
}
