package dev.chan;

/** The parts of a shuffle. An order of up to 16 indexes is packed into a long, so that a select allocates none. */
final class Shuffle {
    static final int MAX_PACKED = 16;
    static final long IN_ORDER = 0xFEDC_BA98_7654_3210L;

    /** So many picks among packed indexes use at most 32 of a throw's 64 bits, which keeps their bias under 2^-32. */
    static final int PICKS_PER_THROW = 8;

    private static final int BITS = 4;
    private static final long MASK = MAX_PACKED - 1;

    private Shuffle() {}

    /** A number from 0 to just below the bound, from 64 random bits, by Lemire's multiplication. */
    static int below(int bound, long dice) {
        return (int) Math.unsignedMultiplyHigh(dice, bound);
    }

    /** The chance that {@link #below} has left unused, for the next pick. */
    static long rest(int bound, long dice) {
        return dice * bound;
    }

    static int at(long order, int place) {
        return (int) ((order >>> (BITS * place)) & MASK);
    }

    static long with(long order, int place, int index) {
        return (order & ~(MASK << (BITS * place))) | ((long) index << (BITS * place));
    }

    /** Swaps two places, and returns what is then at the first. */
    static int swap(int[] order, int place, int other) {
        int index = order[other];
        order[other] = order[place];
        order[place] = index;
        return index;
    }
}
