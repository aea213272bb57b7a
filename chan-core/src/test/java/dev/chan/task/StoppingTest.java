package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.Time;
import dev.chan.internal.task.ContextNode;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whose interrupt it was, and what is only a consequence of it. */
@Timeout(120)
class StoppingTest {
    private static final int SCHEDULES = 20;
    private static final Duration SECOND = Duration.ofSeconds(1);

    private final IOException root = new IOException("root");

    private static Task onceStopped(Exception thrown) {
        return () -> {
            assertThrows(InterruptedException.class, Probes::blockForEver);
            throw thrown;
        };
    }

    private static void runForASecond(WaitGroup.Body body) throws InterruptedException {
        WaitGroup.run(Context.background().withTimeout(SECOND), body);
    }

    static Stream<Exception> consequences() {
        return Stream.of(
                new IllegalStateException("any message", new ExecutionException(new InterruptedException())),
                new SocketException("any message"),
                new UncheckedIOException(new ClosedChannelException()),
                new RuntimeException(new CancellationException()));
    }

    @ParameterizedTest
    @MethodSource("consequences")
    void consequenceOfADeadlineComesOutAsItsCancellation(Exception thrown) throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var stopped = assertThrows(
                    CancellationException.class,
                    () -> runForASecond(group -> {
                        group.go(onceStopped(thrown));
                        onceStopped(thrown).run();
                    }));
            assertInstanceOf(TimeoutException.class, stopped.getCause());
            assertFalse(Thread.interrupted());
        });
    }

    static Stream<Exception> failuresInCleanUp() {
        var hidden = new InterruptedException();
        hidden.addSuppressed(new IOException("flush"));
        return Stream.of(new IOException("Closed by interrupt"), new ConnectException(), new RuntimeException(hidden));
    }

    @ParameterizedTest
    @MethodSource("failuresInCleanUp")
    void failureInCleanUpIsReported(Exception thrown) throws Exception {
        Simulation.run(() -> assertSame(
                thrown,
                assertThrows(TaskFailedException.class, () -> runForASecond(group -> group.go(onceStopped(thrown))))
                        .getCause()));
    }

    @Test
    void socketThatAnInterruptClosedIsNoFailureOfWhoeverSharesIt() throws Exception {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        for (int round = 0; round < 20; round++) {
            try (var server = new ServerSocket(0, 1, loopback);
                    var socket = new Socket(loopback, server.getLocalPort());
                    Context ctx = Context.background().withTimeout(Duration.ofMillis(10))) {
                Task writer = () -> {
                    while (true) {
                        socket.getOutputStream().write(new byte[1 << 16]);
                    }
                };
                assertThrows(
                        CancellationException.class,
                        () -> WaitGroup.run(ctx, group -> {
                            group.go(() -> socket.getInputStream().read());
                            group.go(writer);
                            group.go(() -> WaitGroup.run(Context.background(), unrelated -> unrelated.go(writer)));
                        }));
            }
        }
    }

    @Test
    void socketThatFailedBeforeTheDeadlineIsStillAFailureAfterIt() throws Exception {
        var reset = new SocketException("Connection reset");
        Simulation.explore(SCHEDULES, () -> {
            var failure = assertThrows(
                    TaskFailedException.class, () -> runForASecond(outer -> outer.go(() -> failSlowly(outer, reset))));
            assertSame(reset, failure.getCause());
        });
    }

    @Test
    void rootIsTheFailureThatCameFirstEvenIfItArrivesLast() throws Exception {
        var later = new IllegalStateException("later");
        Simulation.explore(SCHEDULES, () -> {
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> WaitGroup.run(Context.background(), outer -> {
                        outer.go(() -> failSlowly(outer, root));
                        Time.sleep(SECOND);
                        throw later;
                    }));
            assertSame(root, failure.getCause());
            assertEquals(List.of(later), List.of(failure.getSuppressed()));
        });
    }

    /** Fails at once, and takes two seconds to clean up. */
    private static void failSlowly(WaitGroup outer, Exception failure) throws InterruptedException {
        WaitGroup.run(outer.context(), inner -> {
            inner.go(() -> {
                assertThrows(InterruptedException.class, Probes::blockForEver);
                Time.sleep(SECOND.multipliedBy(2));
            });
            throw failure;
        });
    }

    @Test
    void failureFiftyThousandGroupsDeepIsWrappedOnce() {
        var failure = assertThrows(TaskFailedException.class, () -> descend(Context.background(), 50_000));
        assertSame(root, failure.getCause());
        assertEquals("a goroutine failed: " + root, failure.getMessage());
        assertEquals(0, failure.getSuppressed().length);
    }

    @Test
    void noFailureIsLostFromANestInWhichEachGroupAddsOne() {
        var failure = assertThrows(TaskFailedException.class, () -> descendAndFailAgain(Context.background(), 400));
        assertSame(root, failure.getCause());
        assertEquals(400, countSuppressed(failure));
    }

    private void descendAndFailAgain(Context ctx, int depth) throws Exception {
        if (depth == 0) {
            throw root;
        }
        WaitGroup.run(ctx, group -> {
            group.go(onceStopped(new IOException("flush")));
            group.go(() -> descendAndFailAgain(group.context(), depth - 1));
        });
    }

    private static int countSuppressed(Throwable failure) {
        return Stream.of(failure.getSuppressed())
                .mapToInt(other -> other instanceof TaskFailedException ? countSuppressed(other) : 1)
                .sum();
    }

    private void descend(Context ctx, int depth) throws Exception {
        if (depth == 0) {
            throw root;
        }
        WaitGroup.run(ctx, group -> group.go(() -> descend(group.context(), depth - 1)));
    }

    @Test
    void helperThatStartsAfterTheSharedDeadlineIsCancelledAndLeavesTheHandlersInterrupt() throws Exception {
        Context request = Context.background();
        assertThrows(
                CancellationException.class,
                () -> WaitGroup.run(request, handler -> {
                    request.cancel();
                    assertThrows(CancellationException.class, () -> WaitGroup.run(request, helper -> {}));
                    assertTrue(Thread.currentThread().isInterrupted());
                }));
        assertFalse(Thread.interrupted());
    }

    @Test
    void cancellationOfSeveralGroupsOnOneThreadInterruptsItOnce() throws Exception {
        Context request = Context.background();
        Chan<Boolean> waiting = Chan.unbuffered();
        Chan<Void> cleaningUp = Chan.unbuffered();
        Chan<Void> allAsked = Chan.unbuffered();
        var cleanedUp = new AtomicBoolean();
        Thread handler = Go.go(() -> assertThrows(
                CancellationException.class,
                () -> WaitGroup.run(request, outer -> {
                    // Its listener runs between the two groups', and holds the canceller until the clean-up has begun.
                    ContextNode.of(request.withCancel()).child(() -> Probes.recvIgnoringInterrupts(cleaningUp));
                    WaitGroup.run(outer.context().withCancel(), inner -> {
                        try {
                            waiting.send(true);
                            blockForEver();
                        } finally {
                            cleaningUp.close();
                            allAsked.recvOrNull();
                            cleanedUp.set(true);
                        }
                    });
                })));
        waiting.recv();
        request.cancel();
        allAsked.close();
        handler.join();
        assertTrue(cleanedUp.get());
    }

    @Test
    void failureThatComesThroughAChannelFromAnotherGroupIsWrappedOnce() {
        var flush = new IOException("flush");
        Chan<Integer> rows = Chan.unbuffered();
        Task producer = Task.closing(
                rows,
                () -> WaitGroup.run(Context.background(), group -> {
                    group.go(onceStopped(flush));
                    throw root;
                }));
        assertThrows(TaskFailedException.class, producer::run);
        var failure = assertThrows(
                TaskFailedException.class, () -> WaitGroup.run(Context.background(), group -> rows.recv()));
        assertSame(root, failure.getCause());
        assertEquals(List.of(flush), List.of(failure.getSuppressed()));
    }

    @Test
    void cleanUpInAGroupOfItsOwnIsNotInterruptedAgain() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            assertThrows(
                    CancellationException.class,
                    () -> runForASecond(group -> {
                        assertThrows(InterruptedException.class, Probes::blockForEver);
                        assertThrows(CancellationException.class, () -> runForASecond(cleanUp -> blockForEver()));
                        assertFalse(Thread.interrupted());
                    }));
        });
    }

    @Test
    void interruptFromOutsideSurvivesACancelInAFinallyBlockAtEachDepth() {
        assertThrows(InterruptedException.class, () -> cancelOnTheWayOut(Context.background(), 3));
        assertFalse(Thread.interrupted());
    }

    @Test
    void interruptFromOutsideSurvivesAHelperThatCancelsTheWholeRequestInAFinallyBlock() {
        Context request = Context.background();
        WaitGroup.Body helper = group -> {
            try (request) {
                Thread.currentThread().interrupt();
                blockForEver();
            }
        };
        assertThrows(InterruptedException.class, () -> WaitGroup.run(request, outer -> WaitGroup.run(request, helper)));
        assertFalse(Thread.interrupted());
    }

    private static void cancelOnTheWayOut(Context ctx, int depth) throws InterruptedException {
        WaitGroup.run(ctx, group -> {
            try {
                if (depth > 0) {
                    cancelOnTheWayOut(group.context(), depth - 1);
                }
                Thread.currentThread().interrupt();
                blockForEver();
            } finally {
                group.context().cancel();
            }
        });
    }

    @Test
    void interruptFromOutsideThatACloseHasPutAsideSurvivesADeadline() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            assertThrows(
                    CancellationException.class,
                    () -> runForASecond(group -> {
                        try (var slow = new WaitGroup()) {
                            slow.go(() -> {
                                assertThrows(InterruptedException.class, Probes::blockForEver);
                                Time.sleep(SECOND.multipliedBy(2));
                            });
                            Thread.currentThread().interrupt();
                        }
                    }));
            assertTrue(Thread.interrupted());
        });
    }

    @Test
    void bodyThatCancelsCanJoinAFinishedForkAndKeepsItsAnswerThroughALaterDeadline() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            int answer = WaitGroup.call(Context.background().withTimeout(SECOND), group -> {
                group.go(() -> {
                    assertThrows(InterruptedException.class, Probes::blockForEver);
                    Time.sleep(SECOND.multipliedBy(2));
                });
                Fork<Integer> quick = group.fork(() -> 42);
                quick.done().recvOrNull();
                group.context().cancel();
                return quick.join();
            });
            assertEquals(42, answer);
            assertFalse(Thread.interrupted());
        });
    }

    @Test
    void closingTaskThatNeverRunsFailsItsChannel() throws Exception {
        interface Misuse {
            void of(Task task) throws Exception;
        }
        var closed = new WaitGroup();
        closed.close();
        List<Misuse> ways = List.of(
                task -> assertThrows(IllegalStateException.class, () -> closed.go(task)),
                task -> assertThrows(IllegalStateException.class, () -> closed.tryGo(task)),
                task -> assertThrows(IllegalStateException.class, () -> closed.background(task)),
                task -> {
                    Thread.currentThread().interrupt();
                    assertThrows(InterruptedException.class, () -> new WaitGroup().go(task));
                },
                task -> Go.after(Duration.ofDays(1), task).stop(),
                task -> Context.background().afterDone(task).stop(),
                task -> {
                    Registration skips = Go.decorate(unused -> () -> {});
                    try (skips) {
                        Go.go(task);
                    }
                });
        for (Misuse way : ways) {
            Chan<Integer> out = Chan.buffered(1);
            way.of(Task.closing(out, () -> out.send(1)));
            assertThrows(ChanClosedException.class, out::recvOrNull);
        }
    }
}
