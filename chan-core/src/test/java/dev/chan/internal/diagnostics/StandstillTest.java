package dev.chan.internal.diagnostics;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.testing.Await;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class StandstillTest {
    private record Sleeper(Thread thread) implements Watched {
        @Override
        public String name() {
            return UNNAMED;
        }

        @Override
        public @Nullable StackTraceElement startedAt() {
            return null;
        }

        @Override
        public boolean mayBeInterrupted() {
            return false;
        }
    }

    /** One stuck goroutine, and a count of starts that the test moves. */
    private static final class Fake implements Company {
        final Watched stuck;
        long started = 1;

        Fake(Watched stuck) {
            this.stuck = stuck;
        }

        @Override
        public List<Watched> goroutines() {
            return List.of(stuck);
        }

        @Override
        public long started() {
            return started;
        }

        @Override
        public long threadsCreated() {
            return 0;
        }

        @Override
        public boolean expectsOutsideThreads() {
            return false;
        }

        @Override
        public List<Thread> threadsOfRuns() {
            return List.of(stuck.thread());
        }

        @Override
        public List<Thread> threadsOfNoRun() {
            return List.of();
        }
    }

    @Test
    void goroutineThatIsCountedButNotSeenIsAlive() throws Exception {
        Chan<Void> gate = Chan.unbuffered();
        var sleeper = new Sleeper(Thread.startVirtualThread(() -> gate.forEach(nothing -> {})));
        try {
            Await.until("it is stuck", () -> sleeper.stuckIn() != null);
            var company = new Fake(sleeper);
            var standstill = new Standstill(company, new Wakers(company));
            // A start between any two of the looks that a proof takes sets the proof back.
            for (int i = 0; i < 20; i++) {
                company.started++;
                assertFalse(standstill.look());
                assertFalse(standstill.look());
            }
            Await.until("the standstill is proved", standstill::look);
        } finally {
            gate.close();
            sleeper.thread().join();
        }
    }

    @Test
    void delayThatWasCancelledCouldNotWake() throws Exception {
        var wakers = new Wakers(new Fake(new Sleeper(Thread.currentThread())));
        var timed = new CompletableFuture<Integer>().orTimeout(1, TimeUnit.HOURS);
        try {
            Await.until(
                    "its thread sleeps towards it",
                    () -> LiveThreads.platform().stream()
                            .anyMatch(thread -> CommonPool.owns(thread)
                                    && !(thread instanceof ForkJoinWorkerThread)
                                    && thread.getState() == Thread.State.TIMED_WAITING));
        } finally {
            timed.complete(1);
        }
        Await.until("nobody could wake", () -> !wakers.anyCouldWake());
    }

    @Test
    void delayThatItsThreadHasYetToTakeUpCouldWake() throws Exception {
        var wakers = new Wakers(new Fake(new Sleeper(Thread.currentThread())));
        var held = new CompletableFuture<Thread>();
        var release = new Semaphore(0);
        Executor onTheDelayThread = CompletableFuture.delayedExecutor(0, TimeUnit.SECONDS, Runnable::run);
        Await.until("nobody could wake", () -> !wakers.anyCouldWake());
        // It then looks as it does when it has been woken, and the system has yet to give it a processor.
        onTheDelayThread.execute(() -> {
            held.complete(Thread.currentThread());
            release.acquireUninterruptibly();
        });
        try {
            Thread keeper = held.get();
            Await.until("it waits", () -> keeper.getState() == Thread.State.WAITING);
            onTheDelayThread.execute(() -> {});

            assertTrue(wakers.anyCouldWake());
        } finally {
            release.release();
        }
        Await.until("nobody could wake", () -> !wakers.anyCouldWake());
    }
}
