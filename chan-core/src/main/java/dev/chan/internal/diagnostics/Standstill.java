package dev.chan.internal.diagnostics;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the moment at which a company has come to a standstill. The thread that called the run looks now and then; the
 * goroutines do nothing for it but be counted.
 *
 * <p>One look proves nothing, since a wake-up can travel behind it. So one look notes the wait of every goroutine, and
 * the next asks who else could wake them, and then checks that each is still in the very same wait and that no thread has
 * been created meanwhile. If so, all of them were stuck while there was nobody else.
 */
public final class Standstill {
    /** The pause between looks. A report takes three or four of them. */
    public static final Duration PAUSE = Duration.ofMillis(100);

    private final Company company;
    private final Wakers wakers;

    private long birthsAtLastLook = -1;

    // The wait of every goroutine at the last look, or nothing if somebody was alive.
    private List<Stuck> suspects = List.of();

    // The goroutine last found alive. It mostly still is, which saves a walk over all the others.
    private @Nullable Watched witness;

    public Standstill(Company company, Wakers wakers) {
        this.company = company;
        this.wakers = wakers;
    }

    /** Takes one look, and says whether it proves a standstill. */
    public boolean look() {
        if (!suspects.isEmpty() && suspectsStandStill() && !wakers.anyCouldWake() && suspectsStandStill()) {
            return true;
        }
        long births = births();
        boolean worthAWalk = births == birthsAtLastLook && !wakers.lastFoundIsStillThere();
        birthsAtLastLook = births;
        List<Stuck> all = worthAWalk ? allStuck() : List.of();
        // Work that passes from a delay or a process to the common pool is out of sight for a moment, so ask twice.
        suspects = all.isEmpty() || wakers.anyInSight() ? List.of() : all;
        return false;
    }

    private long births() {
        return company.started() + company.threadsCreated();
    }

    private boolean suspectsStandStill() {
        return suspects.stream().allMatch(Stuck::goesOn) && births() == birthsAtLastLook;
    }

    /** The wait of every goroutine, or nothing if one is alive. */
    private List<Stuck> allStuck() {
        if (witness != null && witness.thread().isAlive() && witness.stuckIn() == null) {
            return List.of();
        }
        witness = null;
        List<Stuck> all = new ArrayList<>();
        for (Watched goroutine : company.goroutines()) {
            Stuck stuck = Stuck.of(goroutine);
            if (stuck == null) {
                witness = goroutine;
                return List.of();
            }
            all.add(stuck);
        }
        return all;
    }

    /** Lets go of a witness that has ended. */
    public void tidy() {
        if (witness != null && !witness.thread().isAlive()) {
            witness = null;
        }
    }
}
