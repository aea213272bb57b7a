package dev.chan.internal.diagnostics;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.chan.testing.Await;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class ThreadDumpTest {
    private final List<Thread> threads = new ArrayList<>();
    private final AtomicLong rounds = new AtomicLong();
    private volatile boolean over;

    private Thread repeat(Runnable step) {
        Thread thread = Thread.ofVirtual().start(() -> {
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

    /** The threads of earlier tests have ended, which the library cannot know. */
    private static List<ThreadDump.Entry> dump() throws ThreadDump.UnavailableException {
        return ThreadDump.take(ThreadIds.next());
    }

    @Test
    void listsAThreadThatKeepsMountingAndUnmountingWithItsMethods() {
        long id = repeat(() -> LockSupport.parkNanos(200_000)).threadId();
        Await.until("it is listed", () -> {
            try {
                return dump().stream()
                        .anyMatch(entry -> entry.id() == id && entry.isIn(LockSupport.class.getName() + ".parkNanos"));
            } catch (ThreadDump.UnavailableException notNow) {
                return false;
            }
        });
    }

    @Test
    void noVirtualThreadMovesDuringAHold() throws Exception {
        assumeTrue(CarrierHold.IS_NEEDED);
        for (int i = 0; i < 20; i++) {
            repeat(() -> LockSupport.parkNanos(200_000));
        }
        long moves = -1;
        while (moves < 0) {
            try (var hold = new CarrierHold()) {
                if (hold.acquire()) {
                    long before = rounds.get();
                    LockSupport.parkNanos(10_000_000);
                    moves = rounds.get() - before;
                }
            }
        }
        assertEquals(0, moves);
        long after = rounds.get();
        Await.until("they move again", () -> rounds.get() > after);
    }

    @Test
    void threadThatKeepsItsCarrierPreventsADumpOnlyWhereAHoldIsNeeded() throws Exception {
        repeat(Thread::onSpinWait);
        Await.until("it runs", () -> rounds.get() > 0);
        try (var hold = new CarrierHold()) {
            assertEquals(Runtime.version().feature() != 25, hold.acquire());
        }
        if (CarrierHold.IS_NEEDED) {
            assertThrows(ThreadDump.UnavailableException.class, ThreadDumpTest::dump);
        }
    }

    @Test
    void noDumpIsTakenThatMightBeLarge() {
        long before = ThreadIds.next();
        for (int i = 0; i < 100 * ThreadDump.MOST_THREADS; i++) {
            var unused = Thread.ofVirtual().unstarted(() -> {});
        }
        var refusal = assertThrows(ThreadDump.UnavailableException.class, () -> ThreadDump.take(before));
        assertTrue(refusal.getMessage().contains("too many"), refusal.getMessage());
    }
}
