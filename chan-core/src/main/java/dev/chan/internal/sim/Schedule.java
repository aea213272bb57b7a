package dev.chan.internal.sim;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Picks who goes next. Uniform chance seldom lets one goroutine get far ahead, so most schedules give the goroutines random
 * priorities, and lower one now and then. That is after Burckhardt and others, "A randomized scheduler with probabilistic
 * guarantees of finding bugs" (2010). Not thread-safe.
 */
final class Schedule {
    private enum Style {
        /** Any ready goroutine is as likely as another. */
        UNIFORM,
        /** Each step draws a new priority, so an unlucky step waits for many others. */
        PRIORITY_PER_STEP,
        /** The running goroutine drops to the bottom at one to three chosen points. */
        FEW_SWITCHES,
        /** It may drop when it does something for the first time, so a rare step weighs as much as a long loop. */
        SWITCH_AT_NOVELTY
    }

    /** The target is known by its identity, since its own {@code equals} is the program's code. */
    private record Action(SimulatedThread thread, String operation, int target) {}

    // For seeds that are not guided. Uniform chance does best in small programs, and these seeds are mostly spent on
    // those.
    private static final List<Style> MIX = List.of(
            Style.UNIFORM,
            Style.UNIFORM,
            Style.UNIFORM,
            Style.UNIFORM,
            Style.PRIORITY_PER_STEP,
            Style.PRIORITY_PER_STEP,
            Style.PRIORITY_PER_STEP,
            Style.FEW_SWITCHES,
            Style.SWITCH_AT_NOVELTY,
            Style.SWITCH_AT_NOVELTY);

    // A goroutine that polls must not starve the one that it waits for. Each time that one seems to, the time slice
    // halves.
    private static final int FIRST_TIME_SLICE = 2048;
    private static final int LONG_FIRST_TIME_SLICE = 16_384;
    private static final int SHORTEST_TIME_SLICE = 8;

    // Among more ready goroutines than this, priority is compared within a random sample.
    private static final int MAX_COMPARED = 64;
    private static final int MAX_HEAD_START = 64;
    private static final int MAX_ACTIONS = 10_000;

    private final SplittableRandom chance;
    private final Style style;
    private final boolean switchesAfterSteps;
    private final int[] switches;
    private final int noveltyOdds;
    private final int delayOdds;
    private final Set<Action> actions = new HashSet<>();

    private final @Nullable Preemptions preemptions;
    private final @Nullable SwitchRecorder recorder;

    // While main starts its goroutines, the first would mostly be done before the last had begun. So in half of the
    // blind runs main goes first, until it blocks or has had this many steps.
    private int headStart;

    private int choices;
    private int steps;
    private int slice;
    private int sliceEndsAt;
    private long bottom;

    /** What is drawn here does not depend on a seed's preemptions, so up to those it repeats the recorded run. */
    Schedule(long seed) {
        preemptions = Preemptions.in(seed);
        recorder = preemptions != null && preemptions.second() == Preemptions.NOWHERE
                ? new SwitchRecorder(preemptions)
                : null;
        chance = new SplittableRandom(preemptions == null ? seed : preemptions.randomPart());
        boolean guided = preemptions != null;
        style = guided ? Style.FEW_SWITCHES : MIX.get(chance.nextInt(MIX.size()));
        headStart = !guided && chance.nextBoolean() ? MAX_HEAD_START : 0;
        switchesAfterSteps = chance.nextBoolean();
        noveltyOdds = 2 << chance.nextInt(4);
        delayOdds = guided && chance.nextInt(4) > 0 ? 0 : 2 << chance.nextInt(5);
        slice = chance.nextInt(3) == 0 ? LONG_FIRST_TIME_SLICE : FIRST_TIME_SLICE;
        sliceEndsAt = slice;
        int first = preemptions == null ? chance.nextInt(4 << chance.nextInt(5)) : preemptions.second();
        int[] byChance = {first, laterSwitch(first, 1), laterSwitch(first, 3)};
        switches = preemptions == null || preemptions.more() ? byChance : new int[] {-1, -1, -1};
    }

    /** Mostly soon after the first, since the steps of a bug are mostly close together. */
    private int laterSwitch(int first, int odds) {
        return chance.nextInt(odds) == 0 ? first + 1 + chance.nextInt(2 << chance.nextInt(4)) : -1;
    }

    /** Chance for the program's own use, apart from that of the schedule. */
    RandomGenerator split() {
        return chance.split();
    }

    /** Whether others may run between an operation and the plain code that follows it. */
    boolean switchesAfterSteps() {
        return switchesAfterSteps;
    }

    /** Whether the clock, which has a deadline ahead, jumps there although these are ready. */
    boolean delaysNow(List<SimulatedThread> ready) {
        if (style == Style.FEW_SWITCHES) {
            SimulatedThread first = ready.get(highest(ready));
            if (switchesAt(first, true)) {
                demote(first);
                return true;
            }
        }
        return delayOdds > 0 && chance.nextInt(delayOdds) == 0;
    }

    /** Where this run could have switched once more, if it was to find that out. */
    List<SwitchPoints.Point> recorded() {
        return recorder == null ? List.of() : recorder.points();
    }

    void admit(SimulatedThread thread) {
        thread.priority = chance.nextLong(1, Long.MAX_VALUE - 1);
        int favourite = preemptions == null ? -1 : preemptions.favourite();
        // Main comes next, so that it starts the favourite before anybody else has run.
        if (favourite >= 0 && (thread.number == favourite || thread.number == 0)) {
            thread.priority = thread.number == favourite ? Long.MAX_VALUE : Long.MAX_VALUE - 1;
        }
    }

    void aboutToStep(SimulatedThread thread, String operation, @Nullable Object target) {
        steps++;
        if (recorder != null) {
            recorder.aboutToStep(thread, operation, target);
        }
        if (style == Style.PRIORITY_PER_STEP) {
            admit(thread);
        } else if (style == Style.SWITCH_AT_NOVELTY
                && actions.size() < MAX_ACTIONS
                && actions.add(new Action(thread, operation, System.identityHashCode(target)))
                && chance.nextInt(noveltyOdds) == 0) {
            demote(thread);
        }
    }

    /** The place of the next to run, in a list that is not empty. */
    int pick(List<SimulatedThread> ready) {
        int place = placeOfNext(ready);
        if (recorder != null) {
            recorder.getsTheTurn(ready.get(place));
        }
        return place;
    }

    private int placeOfNext(List<SimulatedThread> ready) {
        headStart = ready.getLast().number == 0 ? Math.max(headStart - 1, 0) : 0;
        if (ready.size() == 1 || headStart > 0) {
            return ready.size() - 1;
        }
        if (style == Style.UNIFORM) {
            return chance.nextInt(ready.size());
        }
        if (steps >= sliceEndsAt) {
            slice = Math.max(slice / 2, SHORTEST_TIME_SLICE);
            sliceEndsAt = steps + slice;
            return endTimeSlice(ready);
        }
        int best = highest(ready);
        if (style != Style.FEW_SWITCHES) {
            return best;
        }
        SimulatedThread first = ready.get(best);
        if (!switchesAt(first, false)) {
            return best;
        }
        demote(first);
        return highest(ready);
    }

    /** Counts a choice between going on with this goroutine, and holding it back. */
    private boolean switchesAt(SimulatedThread first, boolean forTheClock) {
        int choice = choices++;
        if (recorder != null) {
            recorder.couldHoldBack(first, choice, forTheClock);
        }
        return (preemptions != null && preemptions.isAt(choice))
                || choice == switches[0]
                || choice == switches[1]
                || choice == switches[2];
    }

    private int endTimeSlice(List<SimulatedThread> ready) {
        demote(ready.get(highest(ready)));
        return chance.nextInt(ready.size());
    }

    private void demote(SimulatedThread thread) {
        thread.priority = --bottom;
    }

    /** The last in the list is always compared, since it is mostly the one that has just run. */
    private int highest(List<SimulatedThread> ready) {
        int best = ready.size() - 1;
        for (int i = 0; i < Math.min(ready.size() - 1, MAX_COMPARED); i++) {
            int other = ready.size() > MAX_COMPARED ? chance.nextInt(ready.size()) : i;
            best = ready.get(other).priority > ready.get(best).priority ? other : best;
        }
        return best;
    }
}
