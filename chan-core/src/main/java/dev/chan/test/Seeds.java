package dev.chan.test;

import dev.chan.test.SwitchPoints.Point;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * The seeds of one exploration. Where to switch is best chosen knowing the program, so some runs scout: they never switch,
 * and list where they could have. Later ones repeat a scout's run up to such a point, switch there, and list where they
 * could have switched again.
 */
final class Seeds {
    // Scout, scout with a favourite, aimed or blind. Taken in turn, so that no exploration is short of one by bad luck.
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
        long blind = random.nextLong(1L << Aim.RANDOM_BITS);
        int turn = drawn++;
        char role = turn < OPENING.length() ? OPENING.charAt(turn) : ROTA.charAt(turn % ROTA.length());
        onlySwitch = null;
        if (role == 'b') {
            return blind;
        }
        if (role == 'f') {
            return Aim.favouring(favourites++, blind).seed();
        }
        if (role == 's' || firsts.isEmpty()) {
            return Aim.scout(blind).seed();
        }
        // A second switch may undo the first, so those mostly wait until every point has been tried alone.
        int eighthsWithOne = firsts.hasUntried() ? 7 : seconds.hasUntried() ? 2 : 4;
        if (seconds.isEmpty() || random.nextInt(8) < eighthsWithOne) {
            onlySwitch = firsts.takeLeastTried();
            return onlySwitch.aim().seed();
        }
        boolean andMore = random.nextInt(seconds.hasUntried() ? 8 : 2) == 0;
        return (andMore
                        ? seconds.any().aim().andMore()
                        : seconds.takeLeastTried().aim())
                .seed();
    }

    /** Takes what the run of the last seed has scouted. */
    void learn(List<Point> scouted) {
        Point first = onlySwitch;
        scouted.forEach(first == null ? firsts::add : second -> seconds.add(second.after(first)));
    }
}
