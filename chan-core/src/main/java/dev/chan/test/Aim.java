package dev.chan.test;

import org.jspecify.annotations.Nullable;

/**
 * Where a schedule switches. A seed alone must decide its run, so an aim is packed into one. Any other number is a seed too,
 * and draws its switches blindly.
 *
 * @param randomPart what chance is drawn from
 * @param first the choice at which it first switches, or {@link #NOWHERE}
 * @param second the same for its second switch
 * @param more whether further switches follow by chance
 */
record Aim(long randomPart, int first, int second, boolean more) {
    static final int RANDOM_BITS = 31;
    private static final int CHOICE_BITS = 15;
    static final int NOWHERE = (1 << CHOICE_BITS) - 1;

    static final int MAX_FAVOURITES = 8;
    private static final long FAVOURITE_MASK = 63;

    private static final long AIMED = 1L << 62;
    private static final long MORE = 1L << 61;

    static Aim scout(long randomPart) {
        return new Aim(randomPart, NOWHERE, NOWHERE, false);
    }

    /** As {@link #scout}, and the goroutine with that number runs ahead of all others from the moment it starts. */
    static Aim favouring(int goroutine, long randomPart) {
        return scout((randomPart & ~FAVOURITE_MASK) | goroutine);
    }

    /** The number of the goroutine that runs ahead, or -1. */
    int favourite() {
        int number = (int) (randomPart & FAVOURITE_MASK);
        return number < MAX_FAVOURITES ? number : -1;
    }

    static @Nullable Aim in(long seed) {
        if (seed >> 62 != 1) {
            return null;
        }
        return new Aim(
                seed & ((1L << RANDOM_BITS) - 1),
                (int) (seed >> RANDOM_BITS) & NOWHERE,
                (int) (seed >> (RANDOM_BITS + CHOICE_BITS)) & NOWHERE,
                (seed & MORE) != 0);
    }

    long seed() {
        return AIMED
                | (more ? MORE : 0)
                | ((long) second << (RANDOM_BITS + CHOICE_BITS))
                | ((long) first << RANDOM_BITS)
                | randomPart;
    }

    boolean isAt(int choice) {
        return choice != NOWHERE && (choice == first || choice == second);
    }

    /** The same run up to that choice, with a switch there. */
    Aim and(int choice) {
        return first == NOWHERE
                ? new Aim(randomPart, choice, NOWHERE, false)
                : new Aim(randomPart, first, choice, false);
    }

    Aim andMore() {
        return new Aim(randomPart, first, second, true);
    }
}
