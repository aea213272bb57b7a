package dev.chan.test;

import static dev.chan.test.Reports.assertSays;
import static dev.chan.test.VirtualTimeTest.START;
import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Select;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;

/** Goroutines that block where a simulation cannot see, and things that cross its border. */
class OutsideTheLibraryTest {
    static final int CARRIERS = Integer.getInteger(
            "jdk.virtualThreadScheduler.parallelism", Runtime.getRuntime().availableProcessors());

    /** With the agent in the JVM, none of these goroutines loses its turn. */
    private static void assertSaysItLostItsTurn(Throwable failure) {
        boolean underAgent = ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                .anyMatch(flag -> flag.startsWith("-javaagent:") && flag.contains("chan-agent"));
        String text = Reports.text(failure);
        assertEquals(!underAgent, text.contains("may not repeat") && text.contains("-javaagent:"), text);
    }

    @Test
    void lockMayBeHeldWhileTimePasses() throws Exception {
        Simulation.explore(20, () -> {
            var lock = new ReentrantLock();
            WaitGroup.run(Context.background(), group -> {
                for (int i = 0; i < 3; i++) {
                    group.go(() -> {
                        lock.lock();
                        try {
                            Time.sleep(ofHours(1));
                        } finally {
                            lock.unlock();
                        }
                    });
                }
            });
            assertEquals(START.plus(ofHours(3)), Time.now());
        });
    }

    @Test
    void latchAndJoinWaitForVirtualTime() throws Exception {
        Simulation.explore(20, () -> {
            var latch = new CountDownLatch(1);
            Thread other = Go.go(() -> {
                Time.sleep(ofHours(1));
                latch.countDown();
                Time.sleep(ofHours(1));
            });
            latch.await();
            assertEquals(START.plus(ofHours(1)), Time.now());
            other.join();
            assertEquals(START.plus(ofHours(2)), Time.now());
        });
    }

    @Test
    void futureWaitsForVirtualTime() throws Exception {
        Simulation.explore(5, () -> {
            var answer = new CompletableFuture<Instant>();
            Go.after(ofHours(1), () -> answer.complete(Time.now()));
            assertEquals(START.plus(ofHours(1)), answer.get());
        });
    }

    @Test
    void manyRealSleepsDoNotLoseToAVirtualTimeout() throws Exception {
        Simulation.run(() -> {
            Chan<Integer> progress = Chan.unbuffered();
            Go.go(() -> {
                for (int i = 0; i < 30; i++) {
                    Thread.sleep(3);
                    progress.send(i);
                }
            });
            for (int i = 0; i < 30; i++) {
                assertFalse(Select.choose(ofHours(1), progress).none());
            }
        });
    }

    @Test
    void goroutinesTalkOverASocket() throws Exception {
        Simulation.explore(5, () -> {
            try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                Go.go(() -> {
                    try (var client = new Socket(server.getInetAddress(), server.getLocalPort())) {
                        client.getOutputStream().write(7);
                    }
                });
                try (Socket accepted = server.accept()) {
                    assertEquals(7, accepted.getInputStream().read());
                }
            }
        });
    }

    @Test
    void goroutineThatSpinsLosesItsTurn() {
        assumeTrue(CARRIERS > 1, "a spin keeps its carrier");
        var failure = assertThrows(
                IllegalStateException.class,
                () -> Simulation.run(() -> {
                    var spinning = new AtomicBoolean();
                    Go.go(() -> {
                        while (!spinning.get()) {
                            Chan.never().tryRecv();
                        }
                        spinning.set(false);
                    });
                    spinning.set(true);
                    while (spinning.get()) {
                        Thread.onSpinWait();
                    }
                    throw new IllegalStateException("got past the spin");
                }));
        assertSays(failure, "got past the spin");
        assertSaysItLostItsTurn(failure);
    }

    @Test
    void cycleOfLocksIsReported() {
        var deadlock = assertThrows(
                DeadlockException.class,
                () -> Simulation.run(() -> {
                    var one = new ReentrantLock();
                    var other = new ReentrantLock();
                    Go.go("rival", () -> lockBoth(other, one));
                    lockBoth(one, other);
                }));
        assertSays(deadlock, "rival", "ReentrantLock");
        assertSaysItLostItsTurn(deadlock);
    }

    @Test
    void cycleThroughAMonitorIsReported() {
        assumeTrue(CARRIERS > 1 || Runtime.version().feature() >= 24, "a monitor keeps its carrier");
        var deadlock = assertThrows(
                DeadlockException.class,
                () -> Simulation.run(() -> {
                    Object monitor = new Object();
                    var lock = new ReentrantLock();
                    lock.lockInterruptibly();
                    Go.go("rival", () -> {
                        synchronized (monitor) {
                            lock.lockInterruptibly();
                        }
                    });
                    Simulation.settle();
                    synchronized (monitor) {
                        lock.unlock();
                    }
                }));
        assertSays(deadlock, "rival", "monitor");
    }

    private static void lockBoth(ReentrantLock first, ReentrantLock second) throws InterruptedException {
        first.lockInterruptibly();
        Time.sleep(ofHours(1));
        second.lockInterruptibly();
    }

    @Test
    void simulationsAndARealRunKeepTheirOwnClocks() throws Exception {
        Go.run(() -> WaitGroup.run(Context.background(), group -> {
            for (int i = 1; i <= 3; i++) {
                int hours = i;
                group.go(() -> Simulation.explore(50, () -> {
                    Time.sleep(ofHours(hours));
                    assertEquals(START.plus(ofHours(hours)), Time.now());
                }));
            }
            RecvChan<Instant> real = Time.after(ofHours(1));
            assertEquals(1, Select.choose(real, group.done()).index());
            assertTrue(Time.now().isAfter(Instant.parse("2020-01-01T00:00:00Z")));
        }));
    }

    @Test
    void channelCrossesTheBorderBothWays() throws Exception {
        Chan<Integer> out = Go.drainedFromOutside(Chan.unbuffered());
        Chan<Integer> in = Go.fedFromOutside(Chan.unbuffered());
        WaitGroup.run(Context.background(), group -> {
            group.go(() -> {
                for (int value : out) {
                    in.send(-value);
                }
            });
            try (out) {
                Simulation.explore(20, () -> {
                    out.send(7);
                    assertEquals(-7, in.recv());
                });
            }
        });
    }

    @Test
    void timerThatCrossesTheBorderSaysSo() throws Exception {
        RecvChan<Instant> real = Time.after(ofHours(1));
        assertSays(assertThrows(IllegalStateException.class, () -> Simulation.run(real::recv)), "border");
        var virtual = new AtomicReference<RecvChan<Instant>>();
        Simulation.run(() -> virtual.set(Time.after(ofHours(1))));
        assertSays(assertThrows(IllegalStateException.class, () -> virtual.get().recv()), "border");
    }

    @Test
    void contextFromOutsideIsAParentInside() throws Exception {
        try (Context real = Context.background().withTimeout(ofHours(1))) {
            Simulation.run(() -> {
                real.withTimeout(ofHours(2)).await();
                assertEquals(START.plus(ofHours(2)), Time.now());
                assertFalse(real.isDone());
                Context child = real.withCancel();
                Go.go(real::cancel);
                child.await();
            });
        }
    }

    @Test
    void deadlineThatOutlivesItsSimulationDoesNotHangItsWaiter() throws Exception {
        var escaped = new AtomicReference<Context>();
        Simulation.run(() -> escaped.set(Context.background().withTimeout(ofHours(1))));
        assertTrue(escaped.get().isDone());
    }
}
