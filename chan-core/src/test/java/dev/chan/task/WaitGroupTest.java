package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static dev.chan.task.Probes.until;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class WaitGroupTest {
    private final IOException first = new IOException("first");
    private final Task failing = () -> {
        throw first;
    };

    @Test
    void awaitWaitsForTasksAndForTheirTasksAndCanBeUsedAgain() throws Exception {
        var done = new AtomicInteger();
        try (var group = new WaitGroup()) {
            group.await();
            for (int round = 1; round <= 3; round++) {
                for (int i = 0; i < 100; i++) {
                    group.go(() -> group.go(done::incrementAndGet));
                }
                group.await();
                assertEquals(100 * round, done.get());
            }
        }
    }

    @Test
    void goWaitsForAFreePlace() throws Exception {
        Chan<Boolean> release = Chan.unbuffered();
        try (var group = new WaitGroup(2)) {
            group.go(release::recvOrNull);
            group.go(release::recvOrNull);
            var started = new CountDownLatch(1);
            Thread third = Go.go(() -> group.go(started::countDown));
            until(() -> third.getState() == Thread.State.WAITING);
            assertEquals(1, started.getCount());
            release.send(true);
            started.await();
        }
    }

    @Test
    void limitIsNeverExceeded() throws Exception {
        Simulation.explore(30, () -> {
            var running = new AtomicInteger();
            try (var group = new WaitGroup(3)) {
                for (int i = 0; i < 12; i++) {
                    group.go(() -> {
                        assertTrue(running.incrementAndGet() <= 3);
                        Time.sleep(Duration.ofSeconds(1));
                        running.decrementAndGet();
                    });
                }
                group.await();
            }
        });
    }

    @Test
    void interruptedGoStartsNothing() throws Exception {
        var ran = new AtomicBoolean();
        for (WaitGroup group : List.of(new WaitGroup(), new WaitGroup(1))) {
            Thread.currentThread().interrupt();
            assertThrows(InterruptedException.class, () -> group.go(() -> ran.set(true)));
            group.go(() -> {});
            group.await();
        }
        assertFalse(ran.get());
    }

    @Test
    void firstFailureInterruptsTheRestAndLaterOnesAreKept() throws Exception {
        var second = new IllegalStateException("second");
        try (var group = new WaitGroup()) {
            group.go(Probes::blockForEver);
            group.go(() -> {
                try {
                    blockForEver();
                } catch (InterruptedException e) {
                    throw second;
                }
            });
            group.go(failing);
            var failure = assertThrows(TaskFailedException.class, group::await);
            assertSame(first, failure.getCause());
            assertArrayEquals(new Throwable[] {second}, failure.getSuppressed());

            group.go(Probes::blockForEver);
            assertSame(
                    first, assertThrows(TaskFailedException.class, group::await).getCause());
        }
    }

    @Test
    void taskInterruptedByAStrangerDoesNotCountAsDone() throws Exception {
        try (var group = new WaitGroup()) {
            group.go(() -> {
                Thread.currentThread().interrupt();
                blockForEver();
            });
            assertInstanceOf(
                    InterruptedException.class,
                    assertThrows(TaskFailedException.class, group::await).getCause());
        }
    }

    @Test
    void closeThrowsAFailureThatWasNotAwaitedOnce() throws Exception {
        var group = new WaitGroup();
        group.go(failing);
        assertSame(first, assertThrows(TaskFailedException.class, group::close).getCause());
        group.close();
    }

    @Test
    void awaitedFailureDoesNotEndTheRun() throws Exception {
        Go.run(() -> {
            var group = new WaitGroup();
            group.go(failing);
            assertThrows(TaskFailedException.class, group::await);
        });
    }

    @Test
    void runReportsTheFailureOfAGroupThatNobodyAwaits() {
        var failure = assertThrows(TaskFailedException.class, () -> Go.run(() -> new WaitGroup().go(failing)));
        assertSame(first, failure.getCause());
    }

    @Test
    void droppedGroupReportsItsFailureAsUncaught() throws Exception {
        try (var uncaught = new Probes.Uncaught()) {
            new WaitGroup().go(failing);
            until(() -> {
                System.gc();
                return uncaught.thrown.len() > 0;
            });
            assertSame(first, uncaught.thrown.recv().getCause());
        }
    }

    @Test
    void noThreadOutlivesItsClosedGroup() throws Exception {
        for (int round = 0; round < 500; round++) {
            Queue<Thread> threads = new ConcurrentLinkedQueue<>();
            try (var group = new WaitGroup()) {
                for (int i = 0; i < 3; i++) {
                    group.go(() -> {
                        threads.add(Thread.currentThread());
                        blockForEver();
                    });
                }
            }
            assertEquals(3, threads.size());
            assertTrue(threads.stream().noneMatch(Thread::isAlive));
        }
    }

    @Test
    void closeWaitsForCleaningUpThroughAnInterruptAndKeepsIt() throws Exception {
        Thread closer = Thread.currentThread();
        var cleaned = new AtomicBoolean();
        try (var group = new WaitGroup()) {
            group.go(() -> {
                try {
                    blockForEver();
                } finally {
                    closer.interrupt();
                    until(() -> !closer.isInterrupted());
                    cleaned.set(true);
                }
            });
        }
        assertTrue(Thread.interrupted());
        assertTrue(cleaned.get());
    }

    @Test
    void closedGroupRefusesTasksEvenOneThatWasWaitingForAPlace() throws Exception {
        var group = new WaitGroup(1);
        group.go(Probes::blockForEver);
        var refusal = new FutureTask<>(() -> assertThrows(IllegalStateException.class, () -> group.go(() -> {})));
        Thread waiting = Thread.startVirtualThread(refusal);
        until(() -> waiting.getState() == Thread.State.WAITING);
        group.close();
        assertTrue(refusal.get().getMessage().contains("closed"));
        assertThrows(IllegalStateException.class, () -> group.go(() -> {}));
    }

    @Test
    void taskCannotWaitForItsOwnGroup() throws Exception {
        try (var group = new WaitGroup()) {
            group.go(() -> assertThrows(IllegalStateException.class, group::await));
            group.go(() -> assertThrows(IllegalStateException.class, group::close));
            group.await();
        }
    }

    @Test
    void refusesALimitBelowOne() {
        var refusal = assertThrows(IllegalArgumentException.class, () -> new WaitGroup(0));
        assertEquals("limit must be at least 1, got 0", refusal.getMessage());
    }
}
