package dev.chan.agent;

import static dev.chan.agent.Fixtures.assertSays;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.Task;
import dev.chan.task.TaskFailedException;
import dev.chan.test.Simulation;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What comes out of a simulation that fails under the agent. */
class ReportIT {
    private static DeadlockException deadlockOf(Task main) {
        return assertThrows(DeadlockException.class, () -> Simulation.explore(200, main));
    }

    @Test
    void deadlockSaysWhoHoldsWhatAndWaitsWhere() {
        assertSays(
                deadlockOf(() -> BlockingBugs.lockOrder(false)),
                "blocked on ReentrantLock#1, held by goroutine 2\n    at dev.chan.agent.Fixtures.locked(",
                "blocked on ReentrantLock#2, held by goroutine 1",
                "goroutine 1: Lock.lock at dev.chan.agent.Fixtures.locked(Fixtures.java:");
        assertSays(
                deadlockOf(() -> BlockingBugs.monitorOrder(false)),
                "blocked on the monitor of Account#1, held by goroutine 2",
                "Account.receive(BlockingBugs.java:");
        assertSays(
                deadlockOf(() -> BlockingBugs.upgrade(false)),
                "blocked on ReentrantReadWriteLock#1, held by goroutine 2");
    }

    @Test
    void threadsAndPoolsThatAreLeftAreLeaksAndAreEnded() throws Exception {
        List<Thread> started = new CopyOnWriteArrayList<>();
        var leak = assertThrows(
                GoroutineLeakException.class,
                () -> Simulation.run(() -> {
                    started.add(Executors.newSingleThreadExecutor(task -> new Thread(task, "idle worker"))
                            .submit(Thread::currentThread)
                            .get());
                    started.add(
                            Thread.ofVirtual().name("stubborn").start(() -> new Semaphore(0).acquireUninterruptibly()));
                }));
        assertSays(
                leak,
                "idle worker blocked on Condition#",
                "stubborn blocked on Semaphore#",
                "started at dev.chan.agent.ReportIT");
        for (Thread thread : started) {
            assertTrue(thread.join(ofSeconds(60)));
        }
    }

    @Test
    void cycleOfMonitorsIsUnwound() throws Exception {
        List<Thread> started = new CopyOnWriteArrayList<>();
        deadlockOf(() -> {
            List<Object> monitors = List.of(new Object(), new Object());
            for (List<Object> order : List.of(monitors, monitors.reversed())) {
                started.add(Go.go(() -> {
                    synchronized (order.get(0)) {
                        Thread.sleep(1);
                        synchronized (order.get(1)) {
                            Thread.sleep(1);
                        }
                    }
                }));
            }
            started.getLast().join();
        });
        for (Thread thread : started) {
            assertTrue(thread.join(ofSeconds(60)));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void exceptionThatEndsAThreadFailsTheRunUnlessItHasAHandler(boolean virtual) throws Exception {
        Supplier<Thread.Builder> builder = () -> virtual ? Thread.ofVirtual() : Thread.ofPlatform();
        var thrown = new IllegalStateException();
        Runnable fails = () -> {
            throw thrown;
        };
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Simulation.run(
                        () -> builder.get().name("writer").start(fails).join()));
        assertSame(thrown, failure.getCause());
        assertSays(failure, "writer");

        var handled = new AtomicReference<Throwable>();
        Simulation.run(() -> builder.get()
                .uncaughtExceptionHandler((thread, e) -> handled.set(e))
                .start(fails)
                .join());
        assertSame(thrown, handled.get());
    }

    @Test
    void socketsWorkAndTheReportSaysThatRealTimeHadASay() {
        var failure = assertThrows(
                IllegalStateException.class,
                () -> Simulation.run(() -> {
                    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                        Go.go(() -> {
                            Simulation.settle();
                            try (var client = new Socket(server.getInetAddress(), server.getLocalPort())) {
                                client.getOutputStream().write(7);
                            }
                        });
                        try (Socket accepted = server.accept()) {
                            throw new IllegalStateException(
                                    "read " + accepted.getInputStream().read());
                        }
                    }
                }));
        assertSays(failure, "read 7", "real time had a say");
    }
}
