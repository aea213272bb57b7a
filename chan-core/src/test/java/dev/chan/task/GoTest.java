package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static dev.chan.task.Probes.nextLine;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class GoTest {
    private final IOException first = new IOException("first");
    private final IllegalStateException second = new IllegalStateException("second");

    @Test
    void goroutineIsAVirtualThreadThatInheritsThreadLocals() throws Exception {
        var user = new InheritableThreadLocal<String>();
        Go.run(() -> {
            user.set("ada");
            Chan<String> seen = Chan.unbuffered();
            assertTrue(Go.go(() -> seen.send(user.get())).isVirtual());
            assertEquals("ada", seen.recv());
        });
    }

    @Test
    void outsideARunAFailureGoesToTheUncaughtHandler() throws Exception {
        try (var uncaught = new Probes.Uncaught()) {
            Go.go(() -> {
                throw first;
            });
            assertSame(first, uncaught.thrown.recv());
        }
    }

    @Test
    void interruptingAGoroutineStopsItQuietly() throws Exception {
        Go.run(() -> {
            for (Task task :
                    List.<Task>of(Probes::blockForEver, () -> Chan.unbuffered().forEach(value -> {}))) {
                Thread goroutine = Go.go(task);
                goroutine.interrupt();
                goroutine.join();
            }
            assertFalse(Thread.interrupted());
        });
    }

    @Test
    void interruptedMainIsAFailure() {
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Go.run(() -> {
                    Thread.currentThread().interrupt();
                    blockForEver();
                }));
        assertInstanceOf(InterruptedException.class, failure.getCause());
    }

    @Test
    void goroutinesAtAnyDepthAreDeadWhenTheRunReturns() throws Exception {
        Queue<Thread> threads = new ConcurrentLinkedQueue<>();
        Go.run(() -> {
            threads.add(Thread.currentThread());
            for (int i = 0; i < 100; i++) {
                threads.add(Go.go(() -> {
                    threads.add(Go.go(() -> Thread.sleep(Duration.ofDays(1))));
                    blockForEver();
                }));
            }
        });
        assertEquals(201, threads.size());
        assertTrue(threads.stream().noneMatch(Thread::isAlive));
    }

    @Test
    void failureEndsTheRunAndSaysWhereTheGoroutineBegan() {
        var line = new AtomicReference<String>();
        Task failing = () -> {
            throw first;
        };
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Go.run(() -> {
                    line.set(nextLine());
                    Go.go(failing);
                    Thread.sleep(Duration.ofDays(1));
                }));
        assertSame(first, failure.getCause());
        assertEquals(0, failure.getSuppressed().length);
        assertTrue(failure.getMessage().endsWith(line.get() + " failed: " + first), failure.getMessage());
    }

    @Test
    void errorInMainIsAFailure() {
        var error = new StackOverflowError();
        assertSame(
                error,
                assertThrows(
                                TaskFailedException.class,
                                () -> Go.run(() -> {
                                    throw error;
                                }))
                        .getCause());
    }

    @Test
    void failureWhileStoppingIsKeptBesideTheFirst() {
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Go.run(() -> {
                    Go.go(this::failWhenInterrupted);
                    throw first;
                }));
        assertSame(first, failure.getCause());
        assertArrayEquals(new Throwable[] {second}, failure.getSuppressed());
    }

    @Test
    void failureWhileStoppingFailsARunWhoseMainReturned() {
        var failure = assertThrows(TaskFailedException.class, () -> Go.run(() -> Go.go(this::failWhenInterrupted)));
        assertSame(second, failure.getCause());
    }

    @Test
    void failureSuppressedByAnInterruptIsNotLost() {
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Go.run(() -> Go.go(() -> {
                    AutoCloseable resource = () -> {
                        throw first;
                    };
                    try (resource) {
                        blockForEver();
                    }
                })));
        assertArrayEquals(new Throwable[] {first}, failure.getCause().getSuppressed());
    }

    @Test
    void everyWayOfGivingInToTheEndOfTheRunIsQuiet() throws Exception {
        try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Go.run(() -> {
                Go.go(socket::accept);
                Go.go(() -> Chan.unbuffered().forEach(value -> {}));
                Go.go(() -> {
                    try {
                        blockForEver();
                    } catch (InterruptedException e) {
                        throw new RuntimeException(e);
                    }
                });
                Go.go(() -> {
                    try (var group = new WaitGroup()) {
                        group.go(Probes::blockForEver);
                        group.await();
                    }
                });
            });
            assertTrue(socket.isClosed(), "the interrupt reached accept");
        }
    }

    @Test
    void interruptOfTheCallerStopsTheRunAndKeepsItsFailures() {
        Thread caller = Thread.currentThread();
        var interrupted = assertThrows(
                InterruptedException.class,
                () -> Go.run(() -> {
                    caller.interrupt();
                    failWhenInterrupted();
                }));
        assertSame(second, interrupted.getSuppressed()[0].getCause());
    }

    @Test
    void callerThatIsAlreadyInterruptedStartsNothing() {
        var ran = new AtomicBoolean();
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> Go.run(() -> ran.set(true)));
        assertFalse(ran.get());
    }

    @Test
    void goroutineThatBlocksAgainWhileStoppingIsInterruptedAgain() throws Exception {
        var thread = new AtomicReference<Thread>();
        Go.run(() -> thread.set(Go.go(() -> {
            try {
                blockForEver();
            } finally {
                blockForEver();
            }
        })));
        assertFalse(thread.get().isAlive());
    }

    @Test
    void goroutineThatOutlivesItsRunStillHasItsFailureReported() throws Exception {
        Chan<Boolean> release = Chan.unbuffered();
        try (var uncaught = new Probes.Uncaught()) {
            Go.run(() -> Go.go(() -> {
                Probes.recvIgnoringInterrupts(release);
                throw first;
            }));
            release.close();
            assertSame(first, uncaught.thrown.recv());
        }
    }

    @Test
    void goroutineStartedByAPlainThreadBelongsToTheRun() {
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Go.run(() -> {
                    Thread.ofPlatform()
                            .start(() -> Go.go(() -> {
                                throw first;
                            }));
                    blockForEver();
                }));
        assertSame(first, failure.getCause());
    }

    @Test
    void failureOfAnInnerRunStaysInside() throws Exception {
        Go.run(() -> {
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> Go.run(() -> {
                        Go.go(() -> {
                            throw first;
                        });
                        blockForEver();
                    }));
            assertSame(first, failure.getCause());
            assertFalse(Thread.interrupted());
        });
    }

    @Test
    void longChainPassesAValueAlong() throws Exception {
        int length = Boolean.getBoolean("chan.long") ? 1_000_000 : 20_000;
        Go.runWithoutLeaks(() -> {
            Chan<Integer> head = Chan.unbuffered();
            Chan<Integer> tail = head;
            for (int i = 0; i < length; i++) {
                Chan<Integer> in = tail;
                Chan<Integer> out = Chan.unbuffered();
                Go.go(() -> out.send(in.recv() + 1));
                tail = out;
            }
            head.send(0);
            assertEquals(length, tail.recv());
        });
    }

    private void failWhenInterrupted() {
        try {
            Thread.sleep(Duration.ofDays(1));
        } catch (InterruptedException e) {
            throw second;
        }
    }
}
