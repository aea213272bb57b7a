package dev.chan.test;

import dev.chan.waiting.WaitRoom;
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
            Player player, String operation, @Nullable WaitRoom room) {}

    private static final List<Style> MIX = List.of(
            Style.UNIFORM,
            Style.PRIORITY_PER_STEP,
            Style.PRIORITY_PER_STEP,
            Style.FEW_SWITCHES,
            Style.FEW_SWITCHES,
            Style.FEW_SWITCHES,
            Style.FEW_SWITCHES,
            Style.FEW_SWITCHES,
            Style.SWITCH_AT_NEWS,
            Style.SWITCH_AT_NEWS);

    // A goroutine that polls must not starve the one that it waits for. Each time that one seems to, the stint halves.
    private static final int FIRST_STINT = 4096;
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

    private int choices;
    private int stint = FIRST_STINT;
    private int stintEndsAt = FIRST_STINT;
    private long bottom;

    Schedule(long seed) {
        chance = new SplittableRandom(Seeds.randomPart(seed));
        style = drawStyle(chance);
        switchesAfterSteps = chance.nextInt(5) < 2;
        newsOdds = 2 << chance.nextInt(4);
        delayOdds = 2 << chance.nextInt(6);
        int first = Seeds.firstSwitch(seed, chance);
        switches = new int[] {first, laterSwitch(first, 2), laterSwitch(first, 4)};
    }

    static boolean usesASwitch(long seed) {
        return drawStyle(new SplittableRandom(seed)) == Style.FEW_SWITCHES;
    }

    private static Style drawStyle(RandomGenerator chance) {
        return MIX.get(chance.nextInt(MIX.size()));
    }

    /** Mostly soon after the first, since the steps of a bug are mostly close together. */
    private int laterSwitch(int first, int odds) {
        return chance.nextInt(odds) == 0 ? first + 1 + chance.nextInt(2 << chance.nextInt(5)) : -1;
    }

    /** Chance for the program's own use, apart from that of the schedule. */
    RandomGenerator split() {
        return chance.split();
    }

    /** Whether others may run between an operation and the plain code that follows it. */
    boolean switchesAfterSteps() {
        return switchesAfterSteps;
    }

    boolean delaysNow() {
        return chance.nextInt(delayOdds) == 0;
    }

    int choices() {
        return choices;
    }

    void admit(Player player) {
        player.priority = chance.nextLong(1, Long.MAX_VALUE);
    }

    void aboutToStep(Player player, String operation, @Nullable WaitRoom room) {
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
        if (ready.size() == 1) {
            return 0;
        }
        int choice = choices++;
        if (style == Style.UNIFORM) {
            return chance.nextInt(ready.size());
        }
        if (choice >= stintEndsAt) {
            stint = Math.max(stint / 2, SHORTEST_STINT);
            stintEndsAt = choice + stint;
            return chanceForTheLowly(ready);
        }
        if (style == Style.FEW_SWITCHES && (choice == switches[0] || choice == switches[1] || choice == switches[2])) {
            demote(ready.get(highest(ready)));
        }
        return highest(ready);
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
