package dev.chan.task;

import dev.chan.internal.diagnostics.Stuck;
import dev.chan.internal.diagnostics.Watched;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;

/** Deals with the goroutines that are still there when a run's main is done. No wait in here is without a limit. */
final class Stragglers {
    /** For goroutines that block again as they stop, in a finally block or in a loop that swallows interrupts. */
    static final int EXTRA_INTERRUPTS = 4;

    private static final Duration PAUSE = Duration.ofMillis(50);

    // Patience is counted in pauses, so that a JVM which was held up as a whole does not use it up.
    private static final int PAUSES_FOR_SLEEPERS = 20;
    private static final int PAUSES_FOR_WORKERS = 100;
    private static final int PAUSES_TO_COUNT_AS_LEAKED = 5;

    private Stragglers() {}

    /** Lets the goroutines settle, and gives those that stay stuck. */
    static List<? extends Watched> leftBlocked(Team team, BooleanSupplier standsStill) throws InterruptedException {
        Roster roster = team.roster;
        for (int pauses = 0; pauses < PAUSES_FOR_WORKERS; pauses++) {
            if (roster.await(PAUSE) || team.isStopping()) {
                return List.of();
            }
            if (standsStill.getAsBoolean()) {
                return roster.members();
            }
            if (pauses >= PAUSES_FOR_SLEEPERS && roster.members().stream().noneMatch(Stragglers::isWorking)) {
                break;
            }
        }
        List<Stuck> stuck = roster.members().stream()
                .map(Stuck::of)
                .filter(Objects::nonNull)
                .toList();
        if (!stuck.isEmpty()) {
            roster.await(PAUSE.multipliedBy(PAUSES_TO_COUNT_AS_LEAKED));
        }
        return stuck.stream().filter(Stuck::goesOn).map(Stuck::goroutine).toList();
    }

    private static boolean isWorking(Goroutine goroutine) {
        return goroutine.thread().getState() == Thread.State.RUNNABLE;
    }

    /**
     * Stops the goroutines and waits for as long as their number keeps falling. Gives those that would not stop. An
     * interrupt of the caller is kept for later.
     */
    static List<Goroutine> stop(Team team) {
        team.stop();
        Roster roster = team.roster;
        boolean interrupted = false;
        int fewest = Integer.MAX_VALUE;
        int idlePauses = 0;
        int extraInterrupts = 0;
        while (idlePauses < PAUSES_FOR_WORKERS && extraInterrupts <= EXTRA_INTERRUPTS) {
            try {
                if (roster.await(PAUSE)) {
                    break;
                }
            } catch (InterruptedException e) {
                interrupted = true;
                continue;
            }
            List<Goroutine> left = roster.members();
            idlePauses = left.size() < fewest ? 0 : idlePauses + 1;
            fewest = Math.min(fewest, left.size());
            if (left.stream().allMatch(goroutine -> goroutine.stuckIn() != null)) {
                extraInterrupts++;
                if (extraInterrupts <= EXTRA_INTERRUPTS) {
                    left.forEach(Goroutine::interrupt);
                }
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return roster.members();
    }
}
