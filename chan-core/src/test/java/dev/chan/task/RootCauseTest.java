package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Which exception comes out, and that none vanishes. */
@Timeout(120)
class RootCauseTest {
    private final IOException root = new IOException("root");

    static Stream<Function<RuntimeException, RuntimeException>> wrappers() {
        return Stream.of(
                echo -> echo,
                RuntimeException::new,
                CompletionException::new,
                echo -> new IllegalStateException("could not read", echo));
    }

    @ParameterizedTest
    @MethodSource("wrappers")
    void echoThatComesFirstIsNotTheCause(Function<RuntimeException, RuntimeException> wrap) throws Exception {
        for (boolean failed : List.of(false, true)) {
            Simulation.explore(10, () -> {
                Chan<Integer> values = Chan.unbuffered();
                var failure = assertThrows(
                        TaskFailedException.class,
                        () -> WaitGroup.run(Context.background(), group -> {
                            group.go(() -> {
                                try {
                                    values.recv();
                                } catch (ChanClosedException echo) {
                                    throw wrap.apply(echo);
                                }
                            });
                            group.go(() -> {
                                if (failed) {
                                    values.fail(root);
                                } else {
                                    values.close();
                                }
                                failOnceStopped();
                            });
                        }));
                assertSame(root, failure.getCause());
            });
        }
    }

    @ParameterizedTest
    @MethodSource("wrappers")
    void cancellationThatComesFirstIsNotTheCauseOfARun(Function<RuntimeException, RuntimeException> wrap) {
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Go.run(() -> {
                    Go.go(this::failOnceStopped);
                    throw wrap.apply(new CancellationException());
                }));
        assertSame(root, failure.getCause());
    }

    private void failOnceStopped() throws IOException {
        assertThrows(InterruptedException.class, Probes::blockForEver);
        throw root;
    }

    static Stream<Exception> timeouts() {
        return Stream.of(
                new InterruptedIOException("timeout"),
                new InterruptedIOException("subclass") {},
                new SocketTimeoutException(),
                new UncheckedIOException(new InterruptedIOException()),
                new CancellationException());
    }

    @ParameterizedTest
    @MethodSource("timeouts")
    void whatOnlyLooksLikeGivingWayIsAFailure(Exception timeout) {
        Task task = () -> {
            throw timeout;
        };
        List<Task> programs = List.of(
                () -> Go.run(task),
                () -> Go.run(() -> {
                    Go.go(task);
                    blockForEver();
                }),
                () -> WaitGroup.run(Context.background(), group -> group.go(task)),
                () -> WaitGroup.run(Context.background(), group -> task.run()));
        for (Task program : programs) {
            assertSame(
                    timeout,
                    assertThrows(TaskFailedException.class, program::run).getCause());
        }
    }

    @Test
    void timeoutWhoseEchoStoppedItsOwnTaskIsStillTheCause() throws Exception {
        var timeout = new InterruptedIOException("timeout");
        for (boolean inGroup : List.of(true, false)) {
            Simulation.explore(10, () -> {
                Chan<Integer> values = Chan.unbuffered();
                Task producer = () -> {
                    values.close();
                    assertThrows(InterruptedException.class, Probes::blockForEver);
                    Thread.currentThread().interrupt();
                    throw timeout;
                };
                Task program = inGroup
                        ? () -> WaitGroup.run(Context.background(), group -> {
                            group.go(producer);
                            values.recv();
                        })
                        : () -> Go.run(() -> {
                            Go.go(producer);
                            values.recv();
                        });
                assertSame(
                        timeout,
                        assertThrows(TaskFailedException.class, program::run).getCause());
            });
        }
    }

    @Test
    void clientThatGivesWayToARealFailureAddsNothing() throws Exception {
        Simulation.explore(10, () -> {
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> WaitGroup.run(Context.background(), group -> {
                        group.go(() -> {
                            assertThrows(InterruptedException.class, Probes::blockForEver);
                            throw new InterruptedIOException("interrupted");
                        });
                        throw root;
                    }));
            assertSame(root, failure.getCause());
            assertEquals(0, failure.getSuppressed().length);
        });
    }

    @Test
    void groupThatIsHandedWorkAfterAnUnheardFailureWarnsOnce() throws Exception {
        Queue<LogRecord> logged = new ConcurrentLinkedQueue<>();
        Logger logger = Logger.getLogger(WaitGroup.class.getName());
        logger.setFilter(entry -> !logged.add(entry));
        try {
            for (boolean heard : List.of(true, false)) {
                try (var group = new WaitGroup()) {
                    group.go(() -> {
                        throw root;
                    });
                    group.done().recvOrNull();
                    if (heard) {
                        assertThrows(TaskFailedException.class, group::await);
                    }
                    for (int i = 0; i < 3; i++) {
                        group.go(() -> {});
                    }
                    assertThrows(TaskFailedException.class, group::await);
                }
                assertEquals(heard ? 0 : 1, logged.size());
            }
        } finally {
            logger.setFilter(null);
        }
        assertEquals(Level.WARNING, logged.element().getLevel());
        assertSame(root, logged.element().getThrown());
    }
}
