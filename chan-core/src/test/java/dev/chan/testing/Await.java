package dev.chan.testing;

import static org.junit.jupiter.api.Assertions.fail;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Waiting for a state. */
public final class Await {
    /** How long anything may take before it counts as stuck. Shorten it with {@code -Dchan.patience=SECONDS}. */
    public static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("chan.patience", Effort.of(120, 600)));

    private Await() {}

    public static void until(String what, BooleanSupplier state) {
        long start = System.nanoTime();
        while (!state.getAsBoolean()) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                fail("gave up waiting until " + what);
            }
            LockSupport.parkNanos(20_000);
        }
    }

    /** Lets other threads run. A polling loop calls this, as virtual threads are never preempted. */
    @SuppressWarnings("ThreadPriorityCheck") // Giving up the carrier is the purpose.
    public static void giveWay() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        Thread.yield();
    }
}
