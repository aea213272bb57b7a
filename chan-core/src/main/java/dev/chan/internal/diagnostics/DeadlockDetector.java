package dev.chan.internal.diagnostics;

import dev.chan.internal.time.SystemClock;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Proves that a run is deadlocked. The thread that called the run polls, and it alone uses this object; the goroutines
 * do nothing for it but be counted.
 *
 * <p>One pass over the goroutines proves nothing, since a wake-up can travel behind it. So one poll notes the wait of
 * each. A later one asks for {@link ExternalActivity}, and then checks that each goroutine is still in the very same
 * wait, and that the run has started nothing meanwhile. If so, all were blocked at a time when nobody could wake them.
 *
 * <p>If all stay blocked and something outside might still wake one, the detector cannot be sure. It then logs its
 * report, once, and the run goes on waiting.
 */
public final class DeadlockDetector {
    /** A proof takes three or four polls. */
    public static final Duration POLL_INTERVAL = Duration.ofMillis(100);

    private static final Duration WARN_AFTER = Duration.ofSeconds(5);

    // A check visits every goroutine and platform thread, so the longer nothing changes, the more seldom it is made.
    private static final int WAITED_PER_PAUSE = 8;
    private static final long LONGEST_PAUSE = 2_000_000_000;

    private final RunView run;
    private final ExternalActivity external;

    private long starts = -1;
    private boolean warned;

    // The wait of every goroutine, or nothing if one was active at the last poll.
    private List<Blocked> blocked = List.of();
    private long blockedSince;
    private long nextCheck;
    private boolean nothingWasVisible;

    // The goroutine last found active. It mostly still is, which saves a pass over all the others.
    private @Nullable Watched lastActive;

    public DeadlockDetector(RunView run, ExternalActivity external) {
        this.run = run;
        this.external = external;
    }

    /** Takes the next step, and says whether the proof is complete. */
    public boolean poll() {
        long now = SystemClock.nanos();
        external.countPlatformThreads(now);
        if (lastActive != null && !lastActive.thread().isAlive()) {
            lastActive = null;
        }
        if (starts != starts() || run.expectsOutsideThreads()) {
            starts = starts();
            blocked = List.of();
            return false;
        }
        if (!blocked.isEmpty() && now < nextCheck) {
            return false;
        }
        if (blocked.isEmpty() || !nothingHasChanged()) {
            blocked = allBlocked();
            blockedSince = now;
            nothingWasVisible = false;
        }
        return !blocked.isEmpty() && check(now);
    }

    private boolean check(long now) {
        // Work that passes from a delay or a process to the common pool is invisible for a moment, so two polls ask.
        boolean decisive = nothingWasVisible;
        String doubt = decisive ? external.any() : external.anyVisible();
        nothingWasVisible = doubt == null;
        if (doubt == null) {
            return decisive && nothingHasChanged();
        }
        nextCheck = now + Math.min((now - blockedSince) / WAITED_PER_PAUSE, LONGEST_PAUSE);
        if (!warned && now - blockedSince >= WARN_AFTER.toNanos()) {
            warned = true;
            List<Watched> goroutines = blocked.stream().map(Blocked::goroutine).toList();
            System.getLogger("dev.chan").log(Level.WARNING, Report.possibleDeadlock(goroutines, WARN_AFTER, doubt));
        }
        return false;
    }

    private long starts() {
        return run.goroutinesStarted() + run.threadsCreated();
    }

    private boolean nothingHasChanged() {
        return blocked.stream().allMatch(Blocked::persists) && starts() == starts && !run.expectsOutsideThreads();
    }

    /** The wait of every goroutine, or nothing if one is active. */
    private List<Blocked> allBlocked() {
        if (lastActive != null && lastActive.stuckIn() == null) {
            return List.of();
        }
        lastActive = null;
        List<Blocked> all = new ArrayList<>();
        for (Watched goroutine : run.goroutines()) {
            Blocked wait = Blocked.of(goroutine);
            if (wait == null) {
                lastActive = goroutine;
                return List.of();
            }
            all.add(wait);
        }
        return all;
    }
}
