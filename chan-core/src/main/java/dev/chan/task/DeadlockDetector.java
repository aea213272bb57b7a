package dev.chan.task;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Finds the moment at which an outermost run, with all the runs inside it, has come to a standstill. The thread that
 * called that run looks now and then; the goroutines do nothing for it but be counted.
 *
 * <p>One look proves nothing, since a wake-up can travel behind it. So one look notes the wait of every goroutine, and
 * the next reads the count of parties and then checks that each is still in the very same wait. If so, all of them were
 * stuck at the instant when the count was read, and if the count is their number there was nobody else. The length of
 * the pause between looks plays no part in this.
 */
final class DeadlockDetector {
    /** The pause between looks. A report takes three or four of them. */
    static final Duration PAUSE = Duration.ofMillis(100);

    // Goroutines, plain threads and promises of outside threads. Each is counted before it can act and until it no
    // longer can, by a party that is itself counted.
    private final AtomicInteger parties = new AtomicInteger();
    private final Set<Run> runs = ConcurrentHashMap.newKeySet();
    private final PlainThreads plainThreads = new PlainThreads();

    // Only the watching thread uses the rest.
    private int partiesAtLastLook;
    // The wait of every goroutine at the last look, or nothing if one was alive.
    private List<Wait> suspects = List.of();
    // The goroutine last found alive. It mostly still is, which saves a walk over all the others.
    private @Nullable Goroutine witness;

    void add(Run run) {
        runs.add(run);
    }

    void remove(Run run) {
        runs.remove(run);
    }

    void partyArrived() {
        parties.incrementAndGet();
    }

    void partyLeft() {
        parties.decrementAndGet();
    }

    void plainThreadCreated(Lineage inherited) {
        partyArrived();
        plainThreads.add(inherited);
    }

    /** Takes one look. At a standstill it ends the innermost runs, since the others are waiting for those. */
    void endDeadlockedRuns() {
        if (standsStill()) {
            List<Run> innermost = new ArrayList<>(runs);
            runs.forEach(run -> innermost.remove(run.outer()));
            // Write every report before the first interrupt sets things moving.
            innermost.forEach(Run::recordDeadlock);
            innermost.forEach(Run::end);
        } else if (!plainThreads.isEmpty()
                && plainThreads.mayCollect()
                && !allWaits().isEmpty()) {
            plainThreads.collect();
        }
    }

    /** Takes one look, and says whether it proves a standstill. */
    boolean standsStill() {
        if (PlainThreads.isCommonPoolBusy()) {
            suspects = List.of();
            return false;
        }
        int count = parties.addAndGet(-plainThreads.forgetEnded());
        if (!suspects.isEmpty() && suspects.size() == count && suspects.stream().allMatch(Wait::goesOn)) {
            return true;
        }
        boolean worthAWalk = count == partiesAtLastLook && plainThreads.isEmpty();
        suspects = worthAWalk ? allWaits() : List.of();
        partiesAtLastLook = count;
        return false;
    }

    /** The wait of every goroutine, or nothing if somebody is alive. */
    private List<Wait> allWaits() {
        if (witness != null && witness.thread().isAlive() && witness.stuckIn() == null) {
            return List.of();
        }
        List<Wait> waits = new ArrayList<>();
        for (Run run : runs) {
            if (run.expectsOutsideThreads()) {
                return List.of();
            }
            for (Goroutine goroutine : run.goroutines()) {
                Wait wait = Wait.of(goroutine);
                if (wait == null) {
                    witness = goroutine;
                    return List.of();
                }
                waits.add(wait);
            }
        }
        return waits;
    }
}
