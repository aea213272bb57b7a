package dev.chan.task;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class ExecutorTest {
    private static final int SCHEDULES = 30;

    private final IOException root = new IOException("root");
    private final Callable<Integer> failing = () -> {
        throw root;
    };

    private static Callable<Integer> taking(int seconds) {
        return () -> {
            Time.sleep(Duration.ofSeconds(seconds));
            return seconds;
        };
    }

    @Test
    void failureStopsNoOtherTaskAndGoesToItsFutureOrTheUncaughtHandler() throws Exception {
        var unchecked = new IllegalStateException();
        Chan<Integer> release = Chan.unbuffered();
        try (var uncaught = new Probes.Uncaught()) {
            Go.run(() -> {
                try (ExecutorService executor = Go.newExecutor()) {
                    Future<Integer> patient = executor.submit(() -> release.recv());
                    assertSame(
                            root,
                            assertThrows(ExecutionException.class, executor.submit(failing)::get)
                                    .getCause());
                    executor.execute(() -> {
                        throw unchecked;
                    });
                    assertSame(unchecked, uncaught.thrown.recv());
                    release.send(1);
                    assertEquals(1, patient.get());
                }
            });
        }
    }

    @Test
    void limitQueuesTasksInOrderAndShutdownLetsThemFinish() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Instant start = Time.now();
            ExecutorService executor = Go.newExecutor(2);
            List<Future<Instant>> began = new ArrayList<>();
            for (int i = 0; i < 5; i++) {
                began.add(executor.submit(() -> {
                    Instant now = Time.now();
                    taking(10).call();
                    return now;
                }));
            }
            assertFalse(executor.awaitTermination(1, SECONDS));
            executor.shutdown();
            assertThrows(RejectedExecutionException.class, () -> executor.execute(() -> {}));
            assertTrue(executor.isShutdown());
            assertFalse(executor.isTerminated());
            assertTrue(executor.awaitTermination(60, SECONDS));
            assertTrue(executor.isTerminated());
            for (int i = 0; i < 5; i++) {
                assertEquals(start.plusSeconds(10L * (i / 2)), began.get(i).resultNow());
            }
        });
    }

    @Test
    void shutdownNowInterruptsTheRunningAndReturnsTheQueued() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            ExecutorService executor = Go.newExecutor(1);
            Future<Integer> running = executor.submit(taking(100));
            Runnable plain = () -> {};
            executor.execute(plain);
            Future<Integer> queued = executor.submit(taking(1));
            List<Runnable> left = executor.shutdownNow();
            assertEquals(List.of(plain, queued), left);
            assertTrue(executor.awaitTermination(1, SECONDS));
            assertTrue(running.exceptionNow() instanceof InterruptedException);
            left.get(1).run();
            assertEquals(1, queued.get());
        });
    }

    @Test
    void futureTimesOutAndIsCancelled() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Instant start = Time.now();
            try (ExecutorService executor = Go.newExecutor()) {
                Future<Integer> slow = executor.submit(taking(100));
                assertThrows(TimeoutException.class, () -> slow.get(1, SECONDS));
                assertTrue(slow.cancel(true));
                assertThrows(CancellationException.class, slow::get);
            }
            assertEquals(start.plusSeconds(1), Time.now());
        });
    }

    @Test
    void invokeAllAndInvokeAnyKeepOneDeadlineAndCancelTheRest() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Instant start = Time.now();
            try (ExecutorService executor = Go.newExecutor()) {
                List<Future<Integer>> all = executor.invokeAll(List.of(taking(2), failing, taking(4)), 3, SECONDS);
                assertEquals(
                        List.of(Future.State.SUCCESS, Future.State.FAILED, Future.State.CANCELLED),
                        all.stream().map(Future::state).toList());
                assertEquals(
                        1, executor.invokeAll(List.of(taking(1))).getFirst().resultNow());
                assertEquals(1, executor.invokeAny(List.of(failing, taking(100), taking(1))));
                assertThrows(TimeoutException.class, () -> executor.invokeAny(List.of(taking(100)), 1, SECONDS));
                assertThrows(ExecutionException.class, () -> executor.invokeAny(List.of(failing)));
                assertThrows(IllegalArgumentException.class, () -> executor.invokeAny(List.<Callable<Integer>>of()));
            }
            assertEquals(start.plusSeconds(6), Time.now());
        });
    }

    @Test
    void interruptedCloseStopsTheTasksAndKeepsTheInterrupt() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            ExecutorService executor = Go.newExecutor(1);
            Future<Integer> running = executor.submit(taking(100));
            Future<Integer> queued = executor.submit(taking(100));
            Thread.currentThread().interrupt();
            executor.close();
            assertTrue(Thread.interrupted());
            assertTrue(executor.isTerminated() && running.isDone() && queued.isCancelled());
        });
    }

    @Test
    void taskOutlivesARunThatOnlyHandedItIn() throws Exception {
        Chan<Integer> release = Chan.<Integer>unbuffered().named("release");
        try (ExecutorService executor = Go.newExecutor()) {
            Future<Integer> result = Go.call(() -> executor.submit(() -> release.recv()));
            Probes.until(() -> Go.dump().contains("receive on release"));
            release.send(1);
            assertEquals(1, result.get());
        }
    }

    @Test
    void waitForAFutureThatCannotComeIsADeadlock() {
        assertThrows(
                DeadlockException.class,
                () -> Go.run(() ->
                        Go.newExecutor().submit(() -> Chan.unbuffered().recv()).get()));
    }

    @Test
    void futureOfATaskThatADecoratorFailedIsCompleted() {
        Registration refuses = Go.decorate(task -> failing::call);
        try (refuses;
                ExecutorService executor = Go.newExecutor()) {
            assertSame(
                    root,
                    assertThrows(ExecutionException.class, executor.submit(() -> 1)::get)
                            .getCause());
        }
    }
}
