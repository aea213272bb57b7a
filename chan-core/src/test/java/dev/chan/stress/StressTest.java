package dev.chan.stress;

import dev.chan.testing.Effort;
import java.util.concurrent.ThreadLocalRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * Every operation at once, under interrupts, timeouts and close. Each run draws new seeds, and a failure prints the one
 * for its round. A seed fixes the channels, the threads and their choices, but not the scheduling, so
 * {@code -Dchan.seed} plays that round again and again.
 */
@Tag("stress")
class StressTest {
    private static final long SOAK_MESSAGES = Long.getLong("chan.soak", 1_000_000_000L);

    @Test
    void tinyChannelsDeliverExactlyOnceAndInOrder() {
        for (int round = 0; round < Effort.of(150, 3_000); round++) {
            Round.play(Plan.tight(nextSeed()));
        }
    }

    @Test
    void largeChannelsDeliverExactlyOnceAndInOrder() {
        for (int round = 0; round < Effort.of(20, 200); round++) {
            Round.play(Plan.roomy(nextSeed(), 20_000));
        }
    }

    @Test
    @Tag("soak")
    @EnabledIfSystemProperty(named = "chan.long", matches = "true")
    void billionMessagesArriveExactlyOnceAndInOrder() {
        long messages = 0;
        while (messages < SOAK_MESSAGES) {
            messages += Round.play(Plan.roomy(nextSeed(), 1_000_000)) + Round.play(Plan.tight(nextSeed()));
        }
        System.out.println("The soak accounted for " + messages + " messages.");
    }

    private static long nextSeed() {
        return Long.getLong("chan.seed", ThreadLocalRandom.current().nextLong());
    }
}
