package dev.chan.internal.diagnostics;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.chan.Chan;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.testing.Await;
import dev.chan.testing.OwnJvm;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class LiveThreadsTest {
    private final List<Thread> threads = new ArrayList<>();
    private final AtomicLong rounds = new AtomicLong();
    private volatile boolean over;

    private Thread repeat(Runnable step) {
        Thread thread = Thread.ofVirtual().name("restless").start(() -> {
            while (!over) {
                rounds.incrementAndGet();
                step.run();
            }
        });
        threads.add(thread);
        return thread;
    }

    @AfterEach
    void endThreads() throws InterruptedException {
        over = true;
        for (Thread thread : threads) {
            thread.join();
        }
    }

    @Test
    void listsAThreadThatKeepsMountingAndUnmounting() {
        long id = repeat(() -> LockSupport.parkNanos(200_000)).threadId();
        Await.until(
                "it is listed",
                () -> LiveThreads.virtualSince(id)
                        .filter(names -> "restless".equals(names.get(id)))
                        .isPresent());
    }

    @Test
    void noVirtualThreadMovesDuringAHold() {
        assumeTrue(CarrierHold.IS_NEEDED);
        for (int i = 0; i < 20; i++) {
            repeat(() -> LockSupport.parkNanos(200_000));
        }
        var moves = new AtomicLong(-1);
        Await.until(
                "a hold is had",
                () -> CarrierHold.tryRun(() -> {
                    long before = rounds.get();
                    LockSupport.parkNanos(10_000_000);
                    moves.set(rounds.get() - before);
                }));
        assertEquals(0, moves.get());
        long after = rounds.get();
        Await.until("they move again", () -> rounds.get() > after);
    }

    @Test
    void noDumpIsTakenWhileAThreadKeepsItsCarrier() {
        assumeTrue(CarrierHold.IS_NEEDED);
        repeat(Thread::onSpinWait);
        Await.until("it runs", () -> rounds.get() > 0);
        assertEquals(Optional.empty(), LiveThreads.virtualSince(0));
    }

    @Test
    void dumpConfirmsADeadlockWithFarMoreCarriersThanCores() throws Exception {
        OwnJvm.assertSucceeds(DeadlockAfterAHelper.class, "-Djdk.virtualThreadScheduler.parallelism=64");
    }

    static final class DeadlockAfterAHelper {
        public static void main(String[] args) {
            assertThrows(
                    DeadlockException.class,
                    () -> Go.run(() -> {
                        Thread.ofVirtual().start(() -> {}).join();
                        Chan.unbuffered().recv();
                    }));
        }
    }
}
