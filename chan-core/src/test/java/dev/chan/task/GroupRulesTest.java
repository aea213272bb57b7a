package dev.chan.task;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.test.Simulation;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Checks the rules of groups on programs that are drawn from seeds. {@code -Dchan.firstSeed} draws other ones. */
@Timeout(1200)
class GroupRulesTest {
    private static final long FIRST_SEED = Long.getLong("chan.firstSeed", 0);
    private static final int PROGRAMS = Boolean.getBoolean("chan.long") ? 40_000 : 1_000;

    @Test
    void rulesHoldOnAPlatformCaller() throws Exception {
        checkEach(seed -> onANewThread(Thread.ofPlatform().daemon(), seed));
    }

    @Test
    void rulesHoldOnAVirtualCaller() throws Exception {
        checkEach(seed -> onANewThread(Thread.ofVirtual(), PROGRAMS + seed));
    }

    @Test
    void rulesHoldUnderSimulatedSchedules() throws Exception {
        checkEach(seed -> Simulation.run(seed, () -> check(2L * PROGRAMS + seed)));
    }

    private interface SeededCheck {
        void run(long seed) throws Exception;
    }

    private static void checkEach(SeededCheck check) throws Exception {
        for (int i = 0; i < PROGRAMS; i++) {
            check.run(FIRST_SEED + i);
        }
    }

    private static void onANewThread(Thread.Builder kind, long seed) throws Exception {
        var outcome = new FutureTask<>(() -> {
            check(seed);
            return true;
        });
        kind.name("seed " + seed).start(outcome);
        outcome.get();
    }

    private static void check(long seed) {
        assertEquals(List.of(), new RandomProgram(seed).violations(), "the program of seed " + seed);
    }
}
