package dev.chan.stress;

import dev.chan.testing.Kind;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * The shape of one round of stress, all drawn from its seed.
 *
 * @param receivers at least one for each channel
 * @param closeAfter how many messages the first sender sends before it closes the channels; at least
 *     {@code messagesEach} if they stay open until all have finished
 */
record Plan(
        long seed,
        List<Kind> kinds,
        int senders,
        int receivers,
        int messagesEach,
        int maxBatch,
        int closeAfter,
        boolean interrupts) {
    private static final List<Kind> ROOMY = List.of(
            Kind.buffered(100),
            Kind.buffered(1024),
            Kind.buffered(100_000),
            Kind.UNBOUNDED,
            Kind.sliding(1000),
            Kind.dropping(1000));

    /** Tiny channels, on which threads block all the time. */
    static Plan tight(long seed) {
        return draw(
                seed,
                Stream.concat(
                                Kind.small().stream(),
                                Stream.of(Kind.UNBUFFERED, Kind.UNBUFFERED, Kind.buffered(1), Kind.buffered(16)))
                        .toList(),
                500,
                4);
    }

    /** Large channels, on which the fast paths race. */
    static Plan roomy(long seed, int maxMessagesEach) {
        return draw(seed, ROOMY, maxMessagesEach, 512);
    }

    private static Plan draw(long seed, List<Kind> choices, int maxMessagesEach, int maxBatch) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Kind> kinds = random.ints(random.nextInt(1, 4), 0, choices.size())
                .mapToObj(choices::get)
                .toList();
        int messagesEach = random.nextInt(1, maxMessagesEach);
        return new Plan(
                seed,
                kinds,
                random.nextInt(1, 5),
                kinds.size() + random.nextInt(3),
                messagesEach,
                maxBatch,
                random.nextInt(2 * messagesEach),
                random.nextBoolean());
    }
}
