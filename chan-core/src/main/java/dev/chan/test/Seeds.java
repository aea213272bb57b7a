package dev.chan.test;

import java.util.SplittableRandom;

/**
 * The seeds of one exploration. A seed alone must decide its run, yet where to switch is best chosen knowing the program.
 * So some schedules scout: they never switch, and list where they could have. Later seeds repeat a scout's run up to one
 * of those points, which they carry in their upper bits. Any other number is a seed too, and draws its switches blindly.
 */
final class Seeds {
    private static final long AIMED = 1L << 62;
    private static final long SWITCHES_ONCE = 1L << 61;
    private static final int RANDOM_BITS = 40;
    private static final int NOWHERE = (1 << 21) - 1;

    // Scout, aimed or blind. Taken in turn, so that no exploration is short of one by bad luck.
    private static final String ROTA = "sabaasabaabasabaaaba";
    private static final int FIRST_SCOUTS = 6;

    private final SplittableRandom random = new SplittableRandom();
    private final SwitchPoints points = new SwitchPoints(random);
    private int drawn;

    long next() {
        long blind = random.nextLong(1L << RANDOM_BITS);
        int turn = drawn++;
        // The first is blind, since a single run has nobody to scout for.
        char role = turn == 0 ? 'b' : turn <= FIRST_SCOUTS ? 's' : ROTA.charAt(turn % ROTA.length());
        if (role == 'b') {
            return blind;
        }
        if (role == 's' || points.isEmpty()) {
            return aimed(blind, NOWHERE) | SWITCHES_ONCE;
        }
        // Further switches may undo the first, so they mostly wait until every point has been tried alone.
        boolean once = points.hasUntried() ? random.nextInt(8) > 0 : random.nextInt(4) == 0;
        SwitchPoints.Point point = once ? points.takeLeastTried() : points.any();
        return aimed(point.seed(), point.choice()) | (once ? SWITCHES_ONCE : 0);
    }

    void learnFrom(Schedule finished) {
        finished.scouted().forEach(points::add);
    }

    private static long aimed(long randomPart, int choice) {
        return AIMED | ((long) choice << RANDOM_BITS) | randomPart;
    }

    static boolean isAimed(long seed) {
        return seed >> 62 == 1;
    }

    static boolean isScout(long seed) {
        return isAimed(seed) && aim(seed) == NOWHERE;
    }

    static boolean switchesOnce(long seed) {
        return isAimed(seed) && (seed & SWITCHES_ONCE) != 0;
    }

    /** The choice at which an aimed seed first switches. */
    static int aim(long seed) {
        return (int) (seed >> RANDOM_BITS) & NOWHERE;
    }

    /** The part of a seed that chance is drawn from. */
    static long randomPart(long seed) {
        return isAimed(seed) ? seed & ((1L << RANDOM_BITS) - 1) : seed;
    }
}
