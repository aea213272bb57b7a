package dev.chan.internal.diagnostics;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.testing.Await;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class DeadlockDetectorTest {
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
    private static final class Fake implements RunView {
        final Watched stuck;
        long started;

        Fake(Watched stuck) {
            this.stuck = stuck;
        }

        @Override
        public List<Watched> goroutines() {
            return List.of(stuck);
        }

        @Override
        public long goroutinesStarted() {
            return started;
        }

        @Override
        public long goroutinesQueued() {
            return 0;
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
        public List<Thread> goroutinesOfNoRun() {
            return List.of();
        }

        @Override
        public long goroutinesEndedAnywhere() {
            return 0;
        }

        @Override
        public Class<?> goroutineClass() {
            return Sleeper.class;
        }
    }

    @Test
    void goroutineThatIsCountedButNotSeenIsAlive() throws Exception {
        Chan<Void> gate = Chan.unbuffered();
        var sleeper = new Sleeper(Thread.startVirtualThread(() -> gate.forEach(nothing -> {})));
        try {
            Await.until("it is stuck", () -> sleeper.stuckIn() != null);
            var run = new Fake(sleeper);
            var detector = new DeadlockDetector(run, new ExternalActivity(run));
            // A start between any two of the polls that a proof takes sets the proof back.
            for (int i = 0; i < 20; i++) {
                Thread.ofVirtual().start(() -> {}).join();
                run.started++;
                assertFalse(detector.poll());
                assertFalse(detector.poll());
            }
            Await.until("the deadlock is proved", detector::poll);
        } finally {
            gate.close();
            sleeper.thread().join();
        }
    }

    @Test
    void delayThatWasCancelledCouldNotWake() throws Exception {
        var external = new ExternalActivity(new Fake(new Sleeper(Thread.currentThread())));
        Thread keeper = CompletableFuture.supplyAsync(
                        Thread::currentThread, CompletableFuture.delayedExecutor(0, TimeUnit.SECONDS, Runnable::run))
                .get();
        var timed = new CompletableFuture<Integer>().orTimeout(1, TimeUnit.HOURS);
        try {
            assertTrue(external.anyCouldWake());
            Await.until("its thread sleeps towards it", () -> keeper.getState() == Thread.State.TIMED_WAITING);
        } finally {
            timed.complete(1);
        }
        Await.until("nobody could wake", () -> !external.anyCouldWake());
    }

    @Test
    void delayThatItsThreadHasYetToTakeUpCouldWake() throws Exception {
        var external = new ExternalActivity(new Fake(new Sleeper(Thread.currentThread())));
        var held = new CompletableFuture<Thread>();
        var release = new Semaphore(0);
        Executor onTheDelayThread = CompletableFuture.delayedExecutor(0, TimeUnit.SECONDS, Runnable::run);
        Await.until("nobody could wake", () -> !external.anyCouldWake());
        // It then looks as it does when it has been woken, and the system has yet to give it a processor.
        onTheDelayThread.execute(() -> {
            held.complete(Thread.currentThread());
            release.acquireUninterruptibly();
        });
        try {
            Thread keeper = held.get();
            Await.until("it waits", () -> keeper.getState() == Thread.State.WAITING);
            onTheDelayThread.execute(() -> {});

            assertTrue(external.anyCouldWake());
        } finally {
            release.release();
        }
        Await.until("nobody could wake", () -> !external.anyCouldWake());
    }
}
