package dev.chan.task;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;

/** Deals with the goroutines that are still there when a run's main is done. No wait in here is without a limit. */
final class Stragglers {
    private static final Duration PAUSE = Duration.ofMillis(50);
    // Patience is counted in pauses, so that a JVM which was held up as a whole does not use it up.
    private static final int PAUSES_FOR_SLEEPERS = 20;
    private static final int PAUSES_FOR_WORKERS = 100;
    private static final int PAUSES_TO_COUNT_AS_LEAKED = 5;
    private static final int EXTRA_INTERRUPTS = 4;

    private Stragglers() {}

    /** Lets the goroutines settle, and gives those that stay stuck. */
    static List<Goroutine> leftBlocked(Crew crew, BooleanSupplier standsStill) throws InterruptedException {
        for (int pauses = 0; pauses < PAUSES_FOR_WORKERS; pauses++) {
            if (crew.await(PAUSE) || crew.isStopping()) {
                return List.of();
            }
            if (standsStill.getAsBoolean()) {
                return List.copyOf(crew.members());
            }
            if (pauses >= PAUSES_FOR_SLEEPERS && crew.members().stream().noneMatch(Stragglers::isWorking)) {
                break;
            }
        }
        List<Wait> waits =
                crew.members().stream().map(Wait::of).filter(Objects::nonNull).toList();
        if (!waits.isEmpty()) {
            crew.await(PAUSE.multipliedBy(PAUSES_TO_COUNT_AS_LEAKED));
        }
        return waits.stream().filter(Wait::goesOn).map(Wait::goroutine).toList();
    }

    private static boolean isWorking(Goroutine goroutine) {
        return goroutine.thread().getState() == Thread.State.RUNNABLE;
    }

    /**
     * Stops the goroutines and waits for as long as their number keeps falling. Gives those that would not stop. An
     * interrupt of the caller is kept for later.
     */
    static List<Goroutine> stop(Crew crew) {
        crew.stop();
        boolean interrupted = false;
        int fewest = Integer.MAX_VALUE;
        int idlePauses = 0;
        int extraInterrupts = 0;
        while (idlePauses < PAUSES_FOR_WORKERS && extraInterrupts <= EXTRA_INTERRUPTS) {
            try {
                if (crew.await(PAUSE)) {
                    break;
                }
            } catch (InterruptedException e) {
                interrupted = true;
                continue;
            }
            int left = crew.members().size();
            idlePauses = left < fewest ? 0 : idlePauses + 1;
            fewest = Math.min(fewest, left);
            // They have blocked again, in a finally block or in a loop that swallows interrupts.
            if (crew.members().stream().allMatch(goroutine -> goroutine.stuckIn() != null)) {
                extraInterrupts++;
                if (extraInterrupts <= EXTRA_INTERRUPTS) {
                    crew.members().forEach(goroutine -> goroutine.thread().interrupt());
                }
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return List.copyOf(crew.members());
    }
}
