package dev.chan.internal.sim;

import org.jspecify.annotations.Nullable;

/**
 * Where a schedule switches. A seed alone must decide its run, so this is packed into one. Any other number is a seed too,
 * and draws its switches blindly.
 *
 * @param randomPart what chance is drawn from
 * @param first the choice at which it first switches, or {@link #NOWHERE}
 * @param second the same for its second switch
 * @param more whether further switches follow by chance
 */
record Preemptions(long randomPart, int first, int second, boolean more) {
    static final int RANDOM_BITS = 31;
    private static final int CHOICE_BITS = 15;
    static final int NOWHERE = (1 << CHOICE_BITS) - 1;

    static final int MAX_FAVOURITES = 8;
    private static final long FAVOURITE_MASK = 63;

    private static final long GUIDED = 1L << 62;
    private static final long MORE = 1L << 61;

    static Preemptions none(long randomPart) {
        return new Preemptions(randomPart, NOWHERE, NOWHERE, false);
    }

    /** As {@link #none}, and the goroutine with that number runs ahead of all others from the moment it starts. */
    static Preemptions favouring(int goroutine, long randomPart) {
        return none((randomPart & ~FAVOURITE_MASK) | goroutine);
    }

    /** The number of the goroutine that runs ahead, or -1. */
    int favourite() {
        int number = (int) (randomPart & FAVOURITE_MASK);
        return number < MAX_FAVOURITES ? number : -1;
    }

    static @Nullable Preemptions in(long seed) {
        if (seed >> 62 != 1) {
            return null;
        }
        return new Preemptions(
                seed & ((1L << RANDOM_BITS) - 1),
                (int) (seed >> RANDOM_BITS) & NOWHERE,
                (int) (seed >> (RANDOM_BITS + CHOICE_BITS)) & NOWHERE,
                (seed & MORE) != 0);
    }

    long seed() {
        return GUIDED
                | (more ? MORE : 0)
                | ((long) second << (RANDOM_BITS + CHOICE_BITS))
                | ((long) first << RANDOM_BITS)
                | randomPart;
    }

    boolean isAt(int choice) {
        return choice != NOWHERE && (choice == first || choice == second);
    }

    /** The same run up to that choice, with a switch there. */
    Preemptions and(int choice) {
        return first == NOWHERE
                ? new Preemptions(randomPart, choice, NOWHERE, false)
                : new Preemptions(randomPart, first, choice, false);
    }

    Preemptions andMore() {
        return new Preemptions(randomPart, first, second, true);
    }
}
