package dev.chan.test;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.time.Nanos;
import dev.chan.internal.time.SystemClock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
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

    // A loop comes back to the same place, so a run's first waits for a lag are told apart by their number too.
    private static final int MAX_LAGS_TOLD_APART = 10;

    private final Set<Player> players;
    private final Tolerance tolerance;
    private final Map<Player, Absence> away = new LinkedHashMap<>();
    private final List<Thread> dying = new ArrayList<>();
    private final Stillness stillness = new Stillness();

    private BooleanSupplier strangersAtWork = () -> false;
    private long strangersUntil = Nanos.NEVER;
    private long waitingSince = NOT_RUNNING;
    private Map<Absence, Sighting> lastSeen = Map.of();
    private int lagsInVain;
    private boolean oneHasEnded;
    private long instant = -1;
    private long instantSince;
    private int atThisInstant;
    private boolean everHappened;

    Absences(Set<Player> players, Tolerance tolerance) {
        this.players = players;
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
        stirred();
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
        oneHasEnded = true;
    }

    /** Somebody has run, and may have let one of them go. */
    void stirred() {
        stillness.end();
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
        if (!atRest) {
            stirred();
        }
        return atRest;
    }

    private boolean isAtRest(Player player, Absence absence) {
        // The state first: one that is seen waiting for the baton's lock has said before that it is inside.
        boolean blocked = player.thread().getState() != Thread.State.RUNNABLE;
        if (!player.isInUsersCode()) {
            return false;
        }
        if (blocked) {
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

    boolean areAllOnLocks() {
        return sightings().values().stream().allMatch(Sighting::onALock);
    }

    boolean haveBeenOnLocksFor(long nanos) {
        return areStill()
                && stillness.hasLasted(nanos)
                && lastSeen.values().stream().allMatch(Sighting::onALock);
    }

    /** Takes a look, and says whether what it saw counts. */
    private boolean areStill() {
        Map<Absence, Sighting> seen = sightings();
        if (!seen.equals(lastSeen)) {
            stirred();
        }
        lastSeen = sightings();
        if (!seen.equals(lastSeen) || !areAtRest()) {
            stirred();
            return false;
        }
        stillness.look();
        return true;
    }

    private Map<Absence, Sighting> sightings() {
        Map<Absence, Sighting> seen = new HashMap<>();
        away.forEach((player, absence) -> seen.put(absence, Sighting.of(player.thread(), oneHasEnded)));
        return seen;
    }

    /** With nobody ready: whether the clock may jump now, or real work should first get the time to finish. */
    boolean letTimePass() {
        if (waitsForStrangers() || (!away.isEmpty() && !haveHadTheirTime())) {
            return false;
        }
        waitingSince = NOT_RUNNING;
        oneHasEnded = dying.stream().anyMatch(Thread::isAlive);
        return true;
    }

    private boolean waitsForStrangers() {
        if (!strangersAtWork.getAsBoolean()) {
            return false;
        }
        strangersUntil = Math.min(strangersUntil, SystemClock.nanos() + WAIT_FOR_STRANGERS);
        return SystemClock.nanos() < strangersUntil;
    }

    private boolean haveHadTheirTime() {
        if (!areStill()) {
            return false;
        }
        long now = SystemClock.nanos();
        waitingSince = waitingSince == NOT_RUNNING ? now : waitingSince;
        List<Absence> onRealTime = lastSeen.entrySet().stream()
                .filter(entry -> !entry.getValue().onALock())
                .map(Map.Entry::getKey)
                .toList();
        boolean heldUp = onRealTime.stream().anyMatch(absence -> absence.holdsUpTheClock);
        boolean someLag = lastSeen.values().stream().anyMatch(Sighting::lags);
        if ((heldUp && now - waitingSince < tolerance.absence.nanos()) || (someLag && !anyLagIsOver(now))) {
            return false;
        }
        onRealTime.forEach(absence -> absence.holdsUpTheClock = false);
        if (!onRealTime.isEmpty()) {
            tolerance.absence.wasInVain();
        }
        if (someLag) {
            tolerance.lagWasInVain(scene());
            lagsInVain = Math.min(lagsInVain + 1, MAX_LAGS_TOLD_APART);
        }
        return true;
    }

    private Tolerance.Scene scene() {
        return new Tolerance.Scene(
                players.stream().map(Player::whereabouts).sorted().toList(), lagsInVain);
    }

    /** One who polls keeps things from ever being still, so the whole wait has a limit too. */
    private boolean anyLagIsOver(long now) {
        long lag = tolerance.forLag(scene());
        return stillness.hasLasted(lag) || now - waitingSince >= tolerance.absence.nanos() + lag;
    }
}
