package dev.chan.test;

import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/**
 * The seeds of one exploration. A seed alone must decide its run, yet where to switch is best chosen knowing how long runs
 * are. So these seeds carry that choice in their upper bits. Any other number is a seed too, and draws it blindly.
 */
final class Seeds {
    private static final long CARRIES_A_SWITCH = 1L << 62;
    private static final int RANDOM_BITS = 40;
    private static final int MAX_SWITCH = (1 << 22) - 1;

    // Its multiples spread more evenly over a run than random numbers do.
    private static final double GOLDEN_RATIO = 0.6180339887498949;

    private final SplittableRandom random = new SplittableRandom();
    private double fraction = random.nextDouble();
    private int length = 8;

    long next() {
        long blind = random.nextLong(1L << RANDOM_BITS);
        if (!Schedule.usesASwitch(blind)) {
            return blind;
        }
        fraction = (fraction + GOLDEN_RATIO) % 1;
        return CARRIES_A_SWITCH | ((long) (fraction * length) << RANDOM_BITS) | blind;
    }

    /** The estimate leans to long runs, since a short one has mostly just missed its chances to switch. */
    void noteLength(int choices) {
        length = Math.clamp(
                choices > length ? (length + choices + 1) / 2 : length - (length - choices) / 4, 1, MAX_SWITCH);
    }

    /** The part of a seed that chance is drawn from. */
    static long randomPart(long seed) {
        return carriesASwitch(seed) ? seed & ((1L << RANDOM_BITS) - 1) : seed;
    }

    /** The choice at which a schedule first switches. */
    static int firstSwitch(long seed, RandomGenerator chance) {
        return carriesASwitch(seed) ? (int) (seed >> RANDOM_BITS) & MAX_SWITCH : chance.nextInt(4 << chance.nextInt(7));
    }

    private static boolean carriesASwitch(long seed) {
        return seed >> 62 == 1;
    }
}
