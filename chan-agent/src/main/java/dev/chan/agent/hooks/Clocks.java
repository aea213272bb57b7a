package dev.chan.agent.hooks;

import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;

/** Time and chance, which in a simulation come from its clock and its seed. */
public final class Clocks {
    // Some code takes a reading of 0 for none.
    private static final long NANO_TIME_AT_START = 1_000_000_000_000L;

    private Clocks() {}

    public static long nanoTime() {
        Participant self = Participants.simulated();
        return self == null ? System.nanoTime() : NANO_TIME_AT_START + self.nanoTime();
    }

    public static long currentTimeMillis() {
        Participant self = Participants.simulated();
        return self == null ? System.currentTimeMillis() : self.instant().toEpochMilli();
    }

    public static Instant instant() {
        Participant self = Participants.simulated();
        return self == null ? Instant.now() : self.instant();
    }

    /** The seed of a {@code Random} that was given none, and the next of a {@code ThreadLocalRandom}. */
    public static long seed() {
        Participant self = Participants.simulated();
        return self == null ? ThreadLocalRandom.current().nextLong() : self.randomLong();
    }

    public static double random() {
        Participant self = Participants.simulated();
        return self == null ? Math.random() : (self.randomLong() >>> 11) * 0x1p-53;
    }

    /** The hash by which a thread picks among a fork-join pool's queues. It must not be 0. */
    public static int probe() {
        Participant self = Participants.simulated();
        return self == null ? 1 : self.number() + 1;
    }
}
