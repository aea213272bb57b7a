package dev.chan.internal.sim;

import dev.chan.internal.sim.SwitchPoints.Point;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Lists where one run could have switched once more, in terms that are the same from run to run. Not thread-safe. */
final class SwitchRecorder {
    private static final class Progress {
        final IdentityHashMap<Object, Integer> targets = new IdentityHashMap<>();
        int turns;
        int stepsTaken;
        int lastAction;

        // Zero unless it waits to take a step.
        int nextAction;
    }

    // The steps of a bug are mostly close together.
    private static final int MAX_BETWEEN_SWITCHES = 64;

    // A goroutine that makes a channel for each request does nothing new by it.
    private static final int MAX_TARGETS_TOLD_APART = 8;

    private final Preemptions preemptions;
    private final int from;
    private final int until;
    private final Map<SimulatedThread, Progress> progress = new HashMap<>();
    private final List<Point> points = new ArrayList<>();
    private int turns;
    private boolean finished;

    SwitchRecorder(Preemptions preemptions) {
        this.preemptions = preemptions;
        from = preemptions.first() == Preemptions.NOWHERE ? 0 : preemptions.first() + 1;
        until = from == 0 ? Preemptions.NOWHERE : Math.min(from + MAX_BETWEEN_SWITCHES, Preemptions.NOWHERE);
    }

    private Progress of(SimulatedThread thread) {
        return progress.computeIfAbsent(thread, unused -> new Progress());
    }

    void aboutToStep(SimulatedThread thread, String operation, @Nullable Object target) {
        if (isLooking()) {
            Progress own = of(thread);
            int targetNumber = target == null ? -1 : own.targets.computeIfAbsent(target, unused -> own.targets.size());
            own.nextAction = 31 * operation.hashCode() + Math.min(targetNumber, MAX_TARGETS_TOLD_APART);
        }
    }

    void getsTheTurn(SimulatedThread thread) {
        if (!isLooking()) {
            return;
        }
        Progress own = of(thread);
        turns++;
        own.turns++;
        if (own.nextAction != 0) {
            own.stepsTaken++;
            own.lastAction = own.nextAction;
            own.nextAction = 0;
        }
    }

    /** A program may block for ever without making a choice, so the turns are bounded too. */
    private boolean isLooking() {
        return !finished && turns < 2 * Preemptions.NOWHERE;
    }

    /** At this choice the goroutine could be held back, in favour of the others or of the clock. */
    void couldHoldBack(SimulatedThread thread, int choice, boolean forTheClock) {
        finished |= choice >= until;
        if (isLooking() && choice >= from) {
            Progress own = of(thread);
            boolean beforeAStep = own.nextAction != 0;
            long who = SwitchPoints.mix(thread.number + 1L, (forTheClock ? 2 : 0) + (beforeAStep ? 1 : 0));
            points.add(new Point(
                    preemptions.and(choice),
                    SwitchPoints.mix(who, own.stepsTaken),
                    SwitchPoints.mix(SwitchPoints.mix(who, own.lastAction), own.nextAction),
                    beforeAStep,
                    turns - own.turns));
        }
    }

    List<Point> points() {
        return List.copyOf(points);
    }
}
