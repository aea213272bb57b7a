package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.internal.channel.Extras;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The rules of {@link WaitGroup#run}, and the methods of its group. */
@Timeout(120)
class ScopeTest {
    private static final int SCHEDULES = 30;
    private static final Duration SECOND = Duration.ofSeconds(1);
    private final IOException root = new IOException("root");
    private final Task failing = () -> {
        throw root;
    };

    @Test
    void returnsOnceEveryTaskIsDeadAndTheBodyTakesNoPlace() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Queue<Thread> threads = new ConcurrentLinkedQueue<>();
            Context ctx = WaitGroup.call(Context.background(), 1, group -> {
                group.go("first", () -> threads.add(Thread.currentThread()));
                group.await();
                group.go(() -> {
                    Time.sleep(SECOND);
                    threads.add(Thread.currentThread());
                });
                assertFalse(group.context().isDone());
                return group.context();
            });
            assertEquals(2, threads.size());
            assertEquals("first", threads.element().getName());
            assertTrue(threads.stream().noneMatch(Thread::isAlive));
            assertTrue(ctx.isDone());
        });
    }

    @Test
    void failureInterruptsTheOthersAndTheBodyAndNothingMoreStarts() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var ran = new AtomicBoolean();
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> WaitGroup.run(Context.background(), group -> {
                        group.go(Probes::blockForEver);
                        assertThrows(InterruptedException.class, () -> {
                            group.go(failing);
                            blockForEver();
                        });
                        assertSame(root, group.context().cause());
                        assertThrows(CancellationException.class, () -> group.go(() -> ran.set(true)));
                    }));
            assertSame(root, failure.getCause());
            assertEquals(0, failure.getSuppressed().length);
            assertFalse(ran.get());
        });
    }

    @Test
    void failureOfTheBodyInterruptsTheTasks() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> WaitGroup.run(Context.background(), group -> {
                        group.go(Probes::blockForEver);
                        throw root;
                    }));
            assertSame(root, failure.getCause());
        });
    }

    @Test
    void cancellingTheParentStopsAllWithItsCause() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Context parent = Context.background();
            Go.go(() -> parent.cancel(root));
            var stopped = assertThrows(
                    CancellationException.class,
                    () -> WaitGroup.run(parent, 1, group -> {
                        group.go(Probes::blockForEver);
                        group.go(Probes::blockForEver);
                    }));
            assertSame(root, stopped.getCause());
            assertFalse(Thread.interrupted());
        });
    }

    /** In real time, since a simulation cancels a whole tree in one step. */
    @Test
    void bodyThatIsRefusedBeforeTheCancellingReachesItsGroupKeepsTheParentsCause() throws Exception {
        Context parent = Context.background();
        Chan<Void> release = Chan.unbuffered();
        // Holds the canceller before it has interrupted anyone.
        Extras.of(parent.done()).watchEnd(() -> Probes.recvIgnoringInterrupts(release));
        try (release) {
            var stopped = assertThrows(
                    CancellationException.class,
                    () -> WaitGroup.run(parent, group -> {
                        Go.go(() -> parent.cancel(root));
                        Probes.until(parent::isDone);
                        group.go(Probes::blockForEver);
                    }));
            assertSame(root, stopped.getCause());
        }
    }

    @Test
    void deadlineStopsNestedGroupsOnTime() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Instant start = Time.now();
            Context parent = Context.background().withTimeout(SECOND);
            var stopped = assertThrows(
                    CancellationException.class,
                    () -> WaitGroup.run(
                            parent,
                            outer -> WaitGroup.run(outer.context(), inner -> {
                                inner.go(Probes::blockForEver);
                                blockForEver();
                            })));
            assertInstanceOf(TimeoutException.class, stopped.getCause());
            assertEquals(start.plus(SECOND), Time.now());
            assertFalse(Thread.interrupted());
        });
    }

    @Test
    void bodySeesThreadLocalsAndAnInterruptThatItIgnoredIsTakenBack() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var local = new ThreadLocal<String>();
            local.set("mine");
            var seen = new AtomicReference<String>();
            Context parent = Context.background();
            assertThrows(
                    CancellationException.class,
                    () -> WaitGroup.run(parent, group -> {
                        parent.cancel();
                        seen.set(local.get() + " " + Thread.currentThread().isInterrupted());
                    }));
            assertEquals("mine true", seen.get());
            assertFalse(Thread.interrupted());
        });
    }

    @Test
    void interruptFromOutsideStopsTheTasksAndComesOut() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            assertThrows(
                    InterruptedException.class,
                    () -> WaitGroup.run(Context.background(), group -> {
                        group.go(Probes::blockForEver);
                        Thread.currentThread().interrupt();
                    }));
        });
    }

    @Test
    void innerFailureDoesNotSwallowTheOuterInterrupt() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Context parent = Context.background();
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> WaitGroup.run(Context.background(), outer -> {
                        assertThrows(
                                CancellationException.class,
                                () -> WaitGroup.run(parent, inner -> {
                                    parent.cancel();
                                    outer.context().cancel();
                                }));
                        assertTrue(Thread.interrupted());
                        throw root;
                    }));
            assertSame(root, failure.getCause());
        });
    }

    @Test
    void tryGoTimedAwaitAndDoneFollowTheRunningTasks() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Chan<Void> release = Chan.unbuffered();
            WaitGroup.run(Context.background(), 1, group -> {
                assertTrue(group.done().isClosed());
                assertTrue(group.tryGo(release::recvOrNull));
                assertFalse(group.tryGo(failing));
                RecvChan<Void> done = group.done();
                assertFalse(group.await(SECOND));
                assertFalse(done.isClosed());
                release.close();
                done.recvOrNull();
                assertTrue(group.await(SECOND));
            });
        });
    }

    @Test
    void forkGivesItsResultEvenNull() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            WaitGroup.run(Context.background(), group -> {
                Fork<Integer> answer = group.fork(() -> 42);
                Fork<@Nullable String> nothing = group.<@Nullable String>fork(() -> null);
                assertEquals(42, answer.join());
                assertTrue(answer.done().isClosed());
                assertNull(nothing.join());
            });
        });
    }

    @Test
    void joinTellsAFailedForkFromAStoppedOne() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            try (var group = new WaitGroup()) {
                Fork<Object> stopped = group.fork(() -> Chan.unbuffered().recv());
                Fork<Object> failed = group.fork(() -> {
                    throw root;
                });
                assertSame(
                        root,
                        assertThrows(TaskFailedException.class, failed::join).getCause());
                assertThrows(CancellationException.class, stopped::join);
            }
        });
    }

    @Test
    void closingClosesOrFailsItsChannel() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Chan<Integer> good = Chan.buffered(1);
            Task.closing(good, () -> good.send(1)).run();
            assertEquals(List.of(1), good.stream().toList());
            Chan<Integer> bad = Chan.unbuffered();
            assertSame(root, assertThrows(IOException.class, Task.closing(bad, failing)::run));
            assertSame(root, assertThrows(ChanClosedException.class, bad::recv).getCause());
        });
    }

    @Test
    void bodyThatHasItsAnswerStopsTheRestAndReturnsIt() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            int answer = WaitGroup.call(Context.background(), group -> {
                group.go(Probes::blockForEver);
                int first = group.fork(() -> 42).join();
                group.context().cancel();
                return first;
            });
            assertEquals(42, answer);
            assertFalse(Thread.interrupted());
        });
    }

    @Test
    void taskThatCancelsTheGroupDoesNotMakeItsWorkLookDone() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var cancelled = assertThrows(
                    CancellationException.class,
                    () -> WaitGroup.run(
                            Context.background(),
                            group -> group.go(() -> group.context().cancel(root))));
            assertSame(root, cancelled.getCause());
        });
    }
}
