package dev.chan.test;

import dev.chan.waiting.WaitRoom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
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

    /** What a goroutine has done, in terms that are the same from run to run. */
    static final class Progress {
        private final Map<WaitRoom, Integer> rooms = new HashMap<>();
        private int stepsTaken;
        private int lastDeed;
        private int nextDeed;

        private void aboutToStep(String operation, @Nullable WaitRoom room) {
            int roomNumber = room == null ? -1 : rooms.computeIfAbsent(room, unused -> rooms.size());
            nextDeed = 31 * operation.hashCode() + Math.min(roomNumber, MAX_ROOMS_TOLD_APART);
        }

        void stepped() {
            stepsTaken++;
            lastDeed = nextDeed;
            nextDeed = 0;
        }
    }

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

    // A goroutine that makes a channel for each request does nothing new by it.
    private static final int MAX_ROOMS_TOLD_APART = 8;

    // Stands for the goroutine that a switch favours.
    private static final int THE_CLOCK = -1;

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

    private final long randomPart;
    private final boolean scouting;
    private final List<SwitchPoints.Point> scouted = new ArrayList<>();

    private int choices;
    private int steps;
    private int stint;
    private int stintEndsAt;
    private long bottom;

    /** What is drawn here does not depend on a seed's aim, so the run is its scout's up to there. */
    Schedule(long seed) {
        randomPart = Seeds.randomPart(seed);
        scouting = Seeds.isScout(seed);
        chance = new SplittableRandom(randomPart);
        boolean aimed = Seeds.isAimed(seed);
        style = aimed ? Style.FEW_SWITCHES : MIX.get(chance.nextInt(MIX.size()));
        switchesAfterSteps = chance.nextBoolean();
        newsOdds = 2 << chance.nextInt(4);
        delayOdds = aimed && chance.nextInt(4) > 0 ? 0 : 2 << chance.nextInt(5);
        stint = chance.nextInt(3) == 0 ? LONG_FIRST_STINT : FIRST_STINT;
        stintEndsAt = stint;
        int first = aimed ? Seeds.aim(seed) : chance.nextInt(4 << chance.nextInt(5));
        int[] all = {first, laterSwitch(first, 1), laterSwitch(first, 3)};
        switches = Seeds.switchesOnce(seed) ? new int[] {first, -1, -1} : all;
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
            if (switchesAt(first, THE_CLOCK)) {
                demote(first);
                return true;
            }
        }
        return delayOdds > 0 && chance.nextInt(delayOdds) == 0;
    }

    /** Where this run could have switched, if it is a scout's. */
    List<SwitchPoints.Point> scouted() {
        return List.copyOf(scouted);
    }

    void admit(Player player) {
        player.priority = chance.nextLong(1, Long.MAX_VALUE);
    }

    void aboutToStep(Player player, String operation, @Nullable WaitRoom room) {
        steps++;
        if (isScouting()) {
            player.progress.aboutToStep(operation, room);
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
        if (!switchesAt(first, isScouting() ? runnerUp(ready, first) : 0)) {
            return best;
        }
        demote(first);
        return highest(ready);
    }

    private boolean isScouting() {
        return scouting && scouted.size() < SwitchPoints.MAX_POINTS;
    }

    /** Counts a choice between going on with this goroutine, and holding it back in favour of another. */
    private boolean switchesAt(Player first, int favoured) {
        int choice = choices++;
        if (isScouting()) {
            Progress progress = first.progress;
            long pair = mix(first.number, favoured);
            long kind = mix(mix(pair, progress.lastDeed), progress.nextDeed);
            scouted.add(new SwitchPoints.Point(randomPart, choice, mix(pair, progress.stepsTaken), kind));
        }
        return choice == switches[0] || choice == switches[1] || choice == switches[2];
    }

    private static long mix(long key, int more) {
        return key * 0x9E3779B97F4A7C15L + more;
    }

    /** Its number. In a crowd it hardly matters who is next, so all count as one. */
    private static int runnerUp(List<Player> ready, Player first) {
        Player second = null;
        for (int i = 0; i < ready.size() && ready.size() <= MAX_COMPARED; i++) {
            Player other = ready.get(i);
            if (other != first && (second == null || other.priority > second.priority)) {
                second = other;
            }
        }
        return second == null ? 0 : second.number;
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
