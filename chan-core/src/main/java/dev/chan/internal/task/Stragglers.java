package dev.chan.internal.task;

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
    static List<? extends Watched> leftBlocked(TaskSet tasks, BooleanSupplier standsStill) throws InterruptedException {
        for (int pauses = 0; pauses < PAUSES_FOR_WORKERS; pauses++) {
            if (tasks.await(PAUSE) || tasks.cancellation() != null) {
                return List.of();
            }
            if (standsStill.getAsBoolean()) {
                return tasks.members();
            }
            if (pauses >= PAUSES_FOR_SLEEPERS && tasks.members().stream().noneMatch(Stragglers::isWorking)) {
                break;
            }
        }
        List<Stuck> stuck =
                tasks.members().stream().map(Stuck::of).filter(Objects::nonNull).toList();
        if (!stuck.isEmpty()) {
            tasks.await(PAUSE.multipliedBy(PAUSES_TO_COUNT_AS_LEAKED));
        }
        return stuck.stream().filter(Stuck::goesOn).map(Stuck::goroutine).toList();
    }

    private static boolean isWorking(Goroutine goroutine) {
        return goroutine.thread().getState() == Thread.State.RUNNABLE;
    }

    /**
     * Waits for goroutines that have been asked to stop, for as long as their number keeps falling. Gives those that would not stop. An
     * interrupt of the caller is kept for later.
     */
    static List<Goroutine> awaitStopped(TaskSet tasks) {
        boolean interrupted = false;
        int fewest = Integer.MAX_VALUE;
        int idlePauses = 0;
        int extraInterrupts = 0;
        while (idlePauses < PAUSES_FOR_WORKERS && extraInterrupts <= EXTRA_INTERRUPTS) {
            try {
                if (tasks.await(PAUSE)) {
                    break;
                }
            } catch (InterruptedException e) {
                interrupted = true;
                continue;
            }
            List<Goroutine> left = tasks.members();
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
        return tasks.members();
    }
}
