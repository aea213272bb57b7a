package dev.chan.internal.sim;

import dev.chan.internal.sim.SwitchPoints.Point;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * The seeds of one exploration. Where to switch is best chosen knowing the program, so some runs only record: they never
 * switch, and list where they could have. Later ones repeat such a run up to such a point, switch there, and list where they
 * could have switched again.
 */
final class Search {
    // Recording (s), recording with a favourite (f), guided (a) or blind (b).
    // Taken in turn, so that no exploration is short of one by bad luck.
    private static final String OPENING = "bsfsfbfsfbfsfbfsfs";
    private static final String ROTA = "aabaaasaabaaaabaasab";

    private final SplittableRandom random = new SplittableRandom();
    private final SwitchPoints firsts = new SwitchPoints(random);
    private final SwitchPoints seconds = new SwitchPoints(random);
    private int drawn;
    private int favourites;

    // Where the last seed switches, if it does so just once.
    private @Nullable Point onlySwitch;

    long next() {
        long blind = random.nextLong(1L << Preemptions.RANDOM_BITS);
        int turn = drawn++;
        char role = turn < OPENING.length() ? OPENING.charAt(turn) : ROTA.charAt(turn % ROTA.length());
        onlySwitch = null;
        // Once each single switch has been tried, what is left needs several, and chance finds those as well as a plan
        // does.
        if (role == 'b' || (role == 'a' && !firsts.isEmpty() && !firsts.hasUntried() && random.nextInt(5) < 2)) {
            return blind;
        }
        if (role == 'f') {
            return Preemptions.favouring(favourites++, blind).seed();
        }
        if (role == 's' || firsts.isEmpty()) {
            return Preemptions.none(blind).seed();
        }
        // A second switch may undo the first, so those mostly wait until every point has been tried alone.
        int eighthsWithOne = firsts.hasUntried() ? 7 : seconds.hasUntried() ? 2 : 4;
        if (seconds.isEmpty() || random.nextInt(8) < eighthsWithOne) {
            onlySwitch = firsts.takeLeastTried();
            return onlySwitch.preemptions().seed();
        }
        boolean andMore = random.nextInt(seconds.hasUntried() ? 8 : 2) == 0;
        return (andMore
                        ? seconds.any().preemptions().andMore()
                        : seconds.takeLeastTried().preemptions())
                .seed();
    }

    /** Takes what the run of the last seed has recorded. */
    void learn(List<Point> recorded) {
        Point first = onlySwitch;
        recorded.forEach(first == null ? firsts::add : second -> seconds.add(second.after(first)));
    }
}
