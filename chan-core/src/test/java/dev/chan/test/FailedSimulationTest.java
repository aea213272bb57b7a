package dev.chan.test;

import static dev.chan.test.Reports.assertSays;
import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Select;
import dev.chan.Time;
import dev.chan.pipe.Pipeline;
import dev.chan.task.Context;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.Task;
import dev.chan.task.TaskFailedException;
import dev.chan.task.WaitGroup;
import dev.chan.testing.Await;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What comes out of a simulation that fails. */
class FailedSimulationTest {
    private static <T extends Throwable> T failure(Class<T> type, Task main) {
        T thrown = assertThrows(type, () -> Simulation.run(42, main));
        assertSays(thrown, "seed 42", "Simulation.run(42L, main)");
        return thrown;
    }

    private static Task throwing(Exception exception) {
        return () -> {
            throw exception;
        };
    }

    @Test
    void uncheckedExceptionOfMainComesOutAsItIs() {
        var thrown = new IllegalStateException();
        assertSame(thrown, failure(IllegalStateException.class, throwing(thrown)));
    }

    @Test
    void assertionErrorOfAnyGoroutineComesOutAsItIs() {
        assertSays(failure(AssertionError.class, () -> Go.go(() -> assertEquals(1, 2, "sums"))), "sums");
    }

    @Test
    void assertionErrorComesOutOfNestedGroupsAsItIs() {
        var failed = new AssertionError("inner");
        Task inner = () -> WaitGroup.run(
                Context.background(),
                group -> group.go(() -> {
                    throw failed;
                }));
        assertSame(
                failed, failure(AssertionError.class, () -> WaitGroup.run(Context.background(), all -> all.go(inner))));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void assertionErrorOfAStageComesOutAsItIs(boolean consumerSeesIt) {
        var failed = new AssertionError("in a stage");
        assertSame(failed, failure(AssertionError.class, () -> {
            try (var pipe = new Pipeline()) {
                RecvChan<Integer> rows = pipe.produce(out -> {
                    throw failed;
                });
                Simulation.settle();
                if (consumerSeesIt) {
                    rows.recv();
                }
            }
        }));
    }

    @Test
    void otherFailuresAreWrapped() {
        var checked = new IOException();
        assertSame(
                checked, failure(TaskFailedException.class, throwing(checked)).getCause());
        var unchecked = new IllegalStateException();
        assertSame(
                unchecked,
                failure(TaskFailedException.class, () -> Go.go(throwing(unchecked)))
                        .getCause());
    }

    @Test
    void deadlockSaysWhoIsStuckWhereAndTheLastStepsInOrder() {
        var deadlock = failure(DeadlockException.class, () -> {
            Chan<Integer> jobs = Chan.<Integer>unbuffered().named("jobs");
            Chan<Integer> results = Chan.<Integer>unbuffered().named("results");
            Go.go("worker", () -> results.send(jobs.recv()));
            jobs.send(1);
            Simulation.settle();
            jobs.send(2);
        });
        String stuck = String.valueOf(deadlock.getMessage());
        assertTrue(
                List.of("main", "worker", "jobs", "results", "FailedSimulationTest.java:").stream()
                        .allMatch(stuck::contains),
                stuck);
        String steps = Reports.replay(deadlock);
        String line = ".* at .*FailedSimulationTest\\.java:\\d+.*";
        assertTrue(
                steps.matches("(?s).*worker: receive on .*jobs" + line + "worker: send on .*results" + line
                        + "main goroutine: send on .*jobs" + line),
                steps);
        assertFalse(steps.contains("may not repeat"));
    }

    @Test
    void sleepersAndTickerLoopsAreLeaks() {
        assertSays(
                failure(GoroutineLeakException.class, () -> Go.go("sleeper", () -> Time.sleep(ofHours(1)))), "sleeper");
        assertSays(
                failure(GoroutineLeakException.class, () -> Go.go("ticking", FailedSimulationTest::tick)), "ticking");
    }

    private static void tick() throws InterruptedException {
        var ticks = Time.ticker(ofHours(1)).chan();
        while (true) {
            ticks.recv();
        }
    }

    @Test
    void busyLoopOfSelectsEndsAtTheStepLimit() {
        var report = failure(DeadlockException.class, () -> {
            Chan<Integer> silent = Chan.unbuffered();
            while (true) {
                Select.tryChoose(silent);
            }
        });
        assertSays(report, "2,000,000 steps", "main goroutine: select");
    }

    @Test
    void tickerBesideAStuckMainEndsAtTheStepLimit() {
        var report = failure(DeadlockException.class, () -> {
            Go.go(FailedSimulationTest::tick);
            Chan.unbuffered().named("silent").recv();
        });
        assertSays(report, "2,000,000 steps", "silent");
    }

    @Test
    void goroutineThatIgnoresInterruptsIsReportedAndUnwound() {
        var stubborn = new AtomicReference<Thread>();
        failure(
                GoroutineLeakException.class,
                () -> stubborn.set(Go.go(() -> {
                    while (true) {
                        try {
                            Chan.unbuffered().recv();
                        } catch (InterruptedException ignored) {
                            // That is its fault.
                        }
                    }
                })));
        Await.until("it has ended", () -> !stubborn.get().isAlive());
    }

    @Test
    void interruptOfTheCallerStopsTheGoroutines() {
        Thread caller = Thread.currentThread();
        var cleanedUp = new AtomicBoolean();
        failure(InterruptedException.class, () -> {
            try {
                caller.interrupt();
                Go.fedFromOutside(Chan.unbuffered()).recv();
            } finally {
                cleanedUp.set(true);
            }
        });
        assertTrue(cleanedUp.get());
    }

    @Test
    void simulationsDoNotNestAndTheirMethodsNeedOne() {
        assertSays(failure(IllegalStateException.class, () -> Simulation.run(() -> {})), "inside another");
        assertThrows(IllegalStateException.class, Simulation::settle);
        assertThrows(IllegalStateException.class, Simulation::allowDelays);
    }
}
