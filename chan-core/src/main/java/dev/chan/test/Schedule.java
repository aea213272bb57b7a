package dev.chan.test;

import dev.chan.internal.park.Waitable;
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
        SWITCH_AT_NEWS
    }

    private record Deed(
            Player player, String operation, @Nullable Waitable room) {}

    // For seeds that are not aimed.
    private static final List<Style> MIX = List.of(
            Style.UNIFORM,
            Style.PRIORITY_PER_STEP,
            Style.PRIORITY_PER_STEP,
            Style.PRIORITY_PER_STEP,
            Style.FEW_SWITCHES,
            Style.SWITCH_AT_NEWS,
            Style.SWITCH_AT_NEWS,
            Style.SWITCH_AT_NEWS);

    // A goroutine that polls must not starve the one that it waits for. Each time that one seems to, the stint halves.
    private static final int FIRST_STINT = 2048;
    private static final int LONG_FIRST_STINT = 16_384;
    private static final int SHORTEST_STINT = 8;

    // Among more ready goroutines than this, priority is compared within a random sample.
    private static final int MAX_COMPARED = 64;
    private static final int MAX_DEEDS = 10_000;

    private final SplittableRandom chance;
    private final Style style;
    private final boolean switchesAfterSteps;
    private final int[] switches;
    private final int newsOdds;
    private final int delayOdds;
    private final Set<Deed> deeds = new HashSet<>();

    private final @Nullable Aim aim;
    private final @Nullable Scout scout;

    private int choices;
    private int steps;
    private int stint;
    private int stintEndsAt;
    private long bottom;

    /** What is drawn here does not depend on a seed's aim, so the run is its scout's up to there. */
    Schedule(long seed) {
        aim = Aim.in(seed);
        scout = aim != null && aim.second() == Aim.NOWHERE ? new Scout(aim) : null;
        chance = new SplittableRandom(aim == null ? seed : aim.randomPart());
        boolean aimed = aim != null;
        style = aimed ? Style.FEW_SWITCHES : MIX.get(chance.nextInt(MIX.size()));
        switchesAfterSteps = chance.nextBoolean();
        newsOdds = 2 << chance.nextInt(4);
        delayOdds = aimed && chance.nextInt(4) > 0 ? 0 : 2 << chance.nextInt(5);
        stint = chance.nextInt(3) == 0 ? LONG_FIRST_STINT : FIRST_STINT;
        stintEndsAt = stint;
        int first = aim == null ? chance.nextInt(4 << chance.nextInt(5)) : aim.second();
        int[] byChance = {first, laterSwitch(first, 1), laterSwitch(first, 3)};
        switches = aim == null || aim.more() ? byChance : new int[] {-1, -1, -1};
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
    boolean delaysNow(List<Player> ready) {
        if (style == Style.FEW_SWITCHES) {
            Player first = ready.get(highest(ready));
            if (switchesAt(first, true)) {
                demote(first);
                return true;
            }
        }
        return delayOdds > 0 && chance.nextInt(delayOdds) == 0;
    }

    /** Where this run could have switched once more, if it was to find that out. */
    List<SwitchPoints.Point> scouted() {
        return scout == null ? List.of() : scout.points();
    }

    void admit(Player player) {
        player.priority = chance.nextLong(1, Long.MAX_VALUE - 1);
        int favourite = aim == null ? -1 : aim.favourite();
        // Main comes next, so that it starts the favourite before anybody else has run.
        if (favourite >= 0 && (player.number == favourite || player.number == 0)) {
            player.priority = player.number == favourite ? Long.MAX_VALUE : Long.MAX_VALUE - 1;
        }
    }

    void aboutToStep(Player player, String operation, @Nullable Waitable room) {
        steps++;
        if (scout != null) {
            scout.aboutToStep(player, operation, room);
        }
        if (style == Style.PRIORITY_PER_STEP) {
            admit(player);
        } else if (style == Style.SWITCH_AT_NEWS
                && deeds.size() < MAX_DEEDS
                && deeds.add(new Deed(player, operation, room))
                && chance.nextInt(newsOdds) == 0) {
            demote(player);
        }
    }

    /** The place of the next to run, in a list that is not empty. */
    int pick(List<Player> ready) {
        int place = placeOfNext(ready);
        if (scout != null) {
            scout.getsTheTurn(ready.get(place));
        }
        return place;
    }

    private int placeOfNext(List<Player> ready) {
        if (ready.size() == 1) {
            return 0;
        }
        if (style == Style.UNIFORM) {
            return chance.nextInt(ready.size());
        }
        if (steps >= stintEndsAt) {
            stint = Math.max(stint / 2, SHORTEST_STINT);
            stintEndsAt = steps + stint;
            return chanceForTheLowly(ready);
        }
        int best = highest(ready);
        if (style != Style.FEW_SWITCHES) {
            return best;
        }
        Player first = ready.get(best);
        if (!switchesAt(first, false)) {
            return best;
        }
        demote(first);
        return highest(ready);
    }

    /** Counts a choice between going on with this goroutine, and holding it back. */
    private boolean switchesAt(Player first, boolean forTheClock) {
        int choice = choices++;
        if (scout != null) {
            scout.couldHoldBack(first, choice, forTheClock);
        }
        return (aim != null && aim.isAt(choice))
                || choice == switches[0]
                || choice == switches[1]
                || choice == switches[2];
    }

    private int chanceForTheLowly(List<Player> ready) {
        demote(ready.get(highest(ready)));
        return chance.nextInt(ready.size());
    }

    private void demote(Player player) {
        player.priority = --bottom;
    }

    /** The last in the list is always compared, since it is mostly the one that has just run. */
    private int highest(List<Player> ready) {
        int best = ready.size() - 1;
        for (int i = 0; i < Math.min(ready.size() - 1, MAX_COMPARED); i++) {
            int other = ready.size() > MAX_COMPARED ? chance.nextInt(ready.size()) : i;
            best = ready.get(other).priority > ready.get(best).priority ? other : best;
        }
        return best;
    }
}
