package dev.chan.test;

import static java.util.Objects.requireNonNull;

import dev.chan.waiting.Nanos;
import dev.chan.waiting.SystemClock;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * The goroutines that have lost their turn by blocking outside the library, or by computing for long. They run on real
 * time, so this is where the simulation decides how long to wait for them. Guarded by the baton's lock.
 */
final class Absences {
    private static final class Absence {
        // Since when it has been seen running, or NOT_RUNNING.
        long runningSince = NOT_RUNNING;
        boolean computing;
        boolean holdsUpTheClock;
    }

    private static final long NOT_RUNNING = -1;

    // What a whole run waits for threads that are no goroutines, which may have nothing to do with it.
    private static final long WAIT_FOR_STRANGERS = 250_000_000;

    // So many absences with no virtual time passing, if they also outlast the tolerance, are a loop that polls, most
    // likely for something that takes time.
    private static final int MAX_AT_ONE_INSTANT = 20;

    private static final Set<String> SYNCHRONIZERS = Set.of(
            "ReentrantLock",
            "ReentrantReadWriteLock",
            "StampedLock",
            "AbstractQueuedSynchronizer",
            "CountDownLatch",
            "Semaphore");

    private final Tolerance tolerance;
    private final Map<Player, Absence> away = new LinkedHashMap<>();
    private final List<Thread> dying = new ArrayList<>();

    private BooleanSupplier strangersAtWork = () -> false;
    private long strangersUntil = Nanos.NEVER;
    private long waitingSince = NOT_RUNNING;
    private long instant = -1;
    private long instantSince;
    private int atThisInstant;
    private boolean everHappened;

    Absences(Tolerance tolerance) {
        this.tolerance = tolerance;
    }

    Tolerance tolerance() {
        return tolerance;
    }

    void watchStrangers(BooleanSupplier atWork) {
        strangersAtWork = atWork;
    }

    void add(Player player, boolean computing, long virtualNow) {
        atThisInstant = virtualNow == instant ? atThisInstant + 1 : 1;
        instant = virtualNow;
        long now = SystemClock.nanos();
        instantSince = atThisInstant == 1 ? now : instantSince;
        var absence = new Absence();
        absence.computing = computing;
        absence.holdsUpTheClock = atThisInstant <= MAX_AT_ONE_INSTANT || now - instantSince < tolerance.absence.nanos();
        away.put(player, absence);
        everHappened = true;
    }

    void cameBack(Player player) {
        if (requireNonNull(away.remove(player)).holdsUpTheClock) {
            waitingSince = NOT_RUNNING;
        }
    }

    /** Somebody may be away in its {@code join}. */
    void ended(Thread thread) {
        dying.removeIf(earlier -> !earlier.isAlive());
        dying.add(thread);
    }

    boolean isEmpty() {
        return away.isEmpty();
    }

    void realTimeHadASay() {
        everHappened = true;
    }

    boolean everHappened() {
        return everHappened;
    }

    /** False while one has just been let go and is on its way back. Waiting for it keeps most such runs repeatable. */
    boolean areAtRest() {
        if (away.isEmpty()) {
            return true;
        }
        dying.removeIf(thread -> !thread.isAlive());
        boolean atRest = dying.isEmpty();
        for (var entry : away.entrySet()) {
            atRest &= isAtRest(entry.getKey(), entry.getValue());
        }
        return atRest;
    }

    private boolean isAtRest(Player player, Absence absence) {
        if (!player.isInUsersCode()) {
            return false;
        }
        if (player.thread().getState() != Thread.State.RUNNABLE) {
            absence.runningSince = NOT_RUNNING;
            return true;
        }
        long now = SystemClock.nanos();
        if (absence.runningSince == NOT_RUNNING) {
            absence.runningSince = now;
        }
        absence.computing |= now - absence.runningSince >= tolerance.computing.nanos();
        return absence.computing;
    }

    /** Whether all wait for what only another thread can give them, and not for real time or for input. */
    boolean areAllOnLocks() {
        return away.keySet().stream().allMatch(Absences::isOnALock);
    }

    private static boolean isOnALock(Player player) {
        Object blocker = LockSupport.getBlocker(player.thread());
        return switch (player.thread().getState()) {
            case BLOCKED -> true;
            case WAITING ->
                blocker != null
                        && SYNCHRONIZERS.contains(
                                blocker.getClass().getNestHost().getSimpleName());
            default -> false;
        };
    }

    /** With nobody ready: whether the clock may jump now, or real work should first get the time to finish. */
    boolean letTimePass() {
        if (strangersAtWork.getAsBoolean()) {
            strangersUntil = Math.min(strangersUntil, SystemClock.nanos() + WAIT_FOR_STRANGERS);
            if (SystemClock.nanos() < strangersUntil) {
                return false;
            }
        }
        if (away.isEmpty()) {
            waitingSince = NOT_RUNNING;
            return true;
        }
        long now = SystemClock.nanos();
        waitingSince = waitingSince == NOT_RUNNING ? now : waitingSince;
        List<Absence> holdingUp = away.entrySet().stream()
                .filter(entry -> entry.getValue().holdsUpTheClock && !isOnALock(entry.getKey()))
                .map(Map.Entry::getValue)
                .toList();
        boolean onMonitor =
                away.keySet().stream().anyMatch(player -> player.thread().getState() == Thread.State.BLOCKED);
        long wait = !holdingUp.isEmpty() ? tolerance.absence.nanos() : onMonitor ? tolerance.monitor.nanos() : 0;
        if (now - waitingSince < wait) {
            return false;
        }
        holdingUp.forEach(absence -> absence.holdsUpTheClock = false);
        if (!areAllOnLocks()) {
            tolerance.absence.wasInVain();
        } else if (onMonitor) {
            tolerance.monitor.wasInVain();
        }
        waitingSince = NOT_RUNNING;
        return true;
    }
}
