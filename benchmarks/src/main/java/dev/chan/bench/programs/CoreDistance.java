package dev.chan.bench.programs;

import static dev.chan.bench.programs.Everyday.UNITS;

import java.util.concurrent.atomic.AtomicInteger;

/** Two threads take turns at one word, and never park. A unit is one turn, so this is how far apart the cores are. */
final class CoreDistance implements Program {
    private static final int LOOKS_PER_YIELD = 256;

    @Override
    public int run() throws InterruptedException {
        var turn = new AtomicInteger();
        Thread other = Thread.ofPlatform().start(() -> takeTurns(turn, 1));
        takeTurns(turn, 0);
        other.join();
        return UNITS;
    }

    @SuppressWarnings("ThreadPriorityCheck") // The yield is for a machine with one core.
    private static void takeTurns(AtomicInteger turn, int first) {
        for (int own = first; own < UNITS; own += 2) {
            for (int looks = 1; turn.get() != own; looks++) {
                Thread.onSpinWait();
                if (looks % LOOKS_PER_YIELD == 0) {
                    Thread.yield();
                }
            }
            turn.set(own + 1);
        }
    }
}
