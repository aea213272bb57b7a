package dev.chan.internal.select;

/** The parts of a Fisher-Yates shuffle. An order of up to 16 indexes is packed into a long, so it needs no array. */
final class Shuffle {
    static final int MAX_PACKED = 16;
    static final long IN_ORDER = 0xFEDC_BA98_7654_3210L;

    /** So many picks among packed indexes use at most 32 of 64 random bits, which keeps their bias under 2^-32. */
    static final int PICKS_PER_DRAW = 8;

    private static final int BITS = 4;
    private static final long MASK = MAX_PACKED - 1;

    private Shuffle() {}

    /** A number from 0 to just below the bound, from 64 random bits, by Lemire's multiplication. */
    static int below(int bound, long random) {
        return (int) Math.unsignedMultiplyHigh(random, bound);
    }

    /** The random bits that {@link #below} has left unused, for the next pick. */
    static long rest(int bound, long random) {
        return random * bound;
    }

    static int at(long order, int place) {
        return (int) ((order >>> (BITS * place)) & MASK);
    }

    static long swap(long order, int place, int other) {
        long difference = at(order, place) ^ at(order, other);
        return order ^ (difference << (BITS * place)) ^ (difference << (BITS * other));
    }

    static void swap(int[] order, int place, int other) {
        int index = order[other];
        order[other] = order[place];
        order[place] = index;
    }
}
