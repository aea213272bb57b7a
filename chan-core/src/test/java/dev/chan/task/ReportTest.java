package dev.chan.task;

import static dev.chan.task.Probes.nextLine;
import static dev.chan.task.Probes.runWatchedEagerly;
import static dev.chan.task.Probes.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Select;
import dev.chan.Ticker;
import dev.chan.Time;
import dev.chan.Timer;
import java.io.IOException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real deadlocks and leaks are found, and the report points at the user's lines. */
@Timeout(120)
class ReportTest {
    private final Chan<Integer> left = Chan.unbuffered();
    private final Chan<Integer> right = Chan.unbuffered();
    private final Queue<String> lines = new ConcurrentLinkedQueue<>();

    @Test
    void deadlockNamesEachOperationItsLineAndItsStart() {
        Task sender = () -> {
            until(() -> right.stats().blockedReceivers() == 1);
            lines.add(nextLine());
            left.send(1);
        };
        Task main = () -> {
            lines.add(nextLine());
            Go.go(sender);
            lines.add(nextLine());
            Select.select(
                    right.onRecv(value -> value), Chan.<Integer>unbuffered().onRecv(value -> value));
        };
        String runLine = nextLine();
        var deadlock = assertThrows(DeadlockException.class, () -> Go.run(main));

        String expected = """
                all goroutines are asleep - deadlock!

                main goroutine blocked in select over 2 channels: receive on chan#1 (0/0), receive on chan#2 (0/0)
                    at %3$s
                    started at %1$s

                1 goroutine blocked in send on chan#3 (0/0)
                    at %4$s
                    started at %2$s

                If a thread from outside this run serves one of these channels, say so with Go.fedFromOutside.\
                """.formatted(runLine, lines.remove(), lines.remove(), lines.remove());
        assertEquals(expected, withoutMethods(deadlock));
        assertEquals(0, deadlock.getSuppressed().length);
    }

    @Test
    void waitGroupOperationsAreNamed() {
        String report = deadlockOf(() -> {
            try (var group = new WaitGroup(1)) {
                group.go(left::recv);
                Go.go(() -> group.go(right::recv));
                lines.add(nextLine());
                group.await();
            }
        });
        assertContains("main goroutine blocked in WaitGroup.await\n    at " + lines.remove(), report);
        assertContains("1 goroutine blocked in WaitGroup.go\n", report);
    }

    @Test
    void likeGoroutinesShareOneEntry() {
        int count = Boolean.getBoolean("chan.long") ? 1_000_000 : 5_000;
        String report = deadlockOf(() -> {
            for (int i = 0; i < count; i++) {
                Go.go(() -> left.send(1));
            }
            right.recv();
        });
        assertContains("2,000 goroutines blocked in send on chan#2 (0/0)\n    at ", report);
        assertContains(
                (count == 5_000 ? "3,000" : "998,000") + " goroutines blocked in send on chan#2 (0/0)\n    started at ",
                report);
        assertTrue(report.length() < 1_000, report);
    }

    /** One start from another line among the first 64 keeps a crowd from sharing a trace. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 20, 63})
    void taskThatIsStartedFromTwoLinesIsReportedWithEach(int oddOne) {
        Task sender = () -> left.send(1);
        var startedAt = new String[2];
        String report = deadlockOf(() -> {
            for (int i = 0; i < 200; i++) {
                if (i % 100 == oddOne) {
                    startedAt[0] = nextLine();
                    Go.go(sender);
                } else {
                    startedAt[1] = nextLine();
                    Go.go(sender);
                }
            }
            right.recv();
        });
        String entries = report.replaceAll("(?m) blocked in .*\n    at .*\n   ", "");
        assertContains("\n2 goroutines started at " + startedAt[0], entries);
        assertContains("\n198 goroutines started at " + startedAt[1], entries);
    }

    @Test
    void thingsThatWakeNobodyDoNotHideADeadlock() {
        assertContains("main goroutine blocked in select over 3 channels", deadlockOf(() -> {
            Ticker unheard = Time.ticker(Duration.ofMillis(1));
            Timer stopped = Time.timer(Duration.ofDays(1));
            stopped.stop();
            try (Context plain = Context.background();
                    Context timed = plain.withTimeout(Duration.ofDays(1))) {
                Select.select(left.onRecv(value -> 1), stopped.chan().onRecv(now -> 2), plain.onDone(() -> 3));
                assertNull(timed.cause());
            } finally {
                unheard.stop();
            }
        }));
    }

    @Test
    void deadlockIsFoundOnceTheLastSleeperHasGone() {
        assertContains("main goroutine blocked in receive on never#1 (0/0)", deadlockOf(() -> {
            Go.go(() -> Thread.sleep(50));
            Chan.never().recv();
        }));
    }

    @Test
    void mainThatIgnoresInterruptsDoesNotHoldUpTheReport() {
        var deadlock = assertThrows(DeadlockException.class, () -> Go.run(() -> Probes.recvIgnoringInterrupts(left)));
        left.close();
        assertContains("1 goroutine did not stop when interrupted", deadlock.getSuppressed()[0].getMessage());
    }

    @Test
    void innerRunGetsItsOwnReportAndTheOuterGoesOn() throws Exception {
        runWatchedEagerly(() -> {
            Go.go(() -> right.send(7));
            var deadlock = assertThrows(DeadlockException.class, () -> Go.run(left::recv));
            assertFalse(deadlock.getMessage().contains("send"), deadlock.getMessage());
            assertEquals(7, right.recv());
        });
    }

    @Test
    void leakNamesTheGoroutineAndStopsIt() {
        var thread = new AtomicReference<Thread>();
        Task sender = () -> {
            lines.add(nextLine());
            left.send(1);
        };
        var leak = assertThrows(
                GoroutineLeakException.class,
                () -> Go.runWithoutLeaks(() -> {
                    lines.add(nextLine());
                    thread.set(Go.go(sender));
                }));
        String expected = """
                main returned and left 1 goroutine blocked

                1 goroutine blocked in send on chan#1 (0/0)
                    at %2$s
                    started at %1$s
                """.formatted(lines.remove(), lines.remove());
        assertEquals(expected, withoutMethods(leak));
        assertFalse(thread.get().isAlive());
    }

    @Test
    void leakIsFoundBesideGoroutinesThatAreAlive() {
        var leak = assertThrows(
                GoroutineLeakException.class,
                () -> Go.runWithoutLeaks(() -> {
                    Go.go(() -> Thread.sleep(Duration.ofDays(1)));
                    Go.go(() -> Time.after(Duration.ofDays(1)).recv());
                    Go.go(left::recv);
                }));
        assertContains("left 1 goroutine blocked", leak.getMessage());
    }

    @Test
    void goroutinesThatFinishByThemselvesAreNoLeak() throws Exception {
        var received = new AtomicInteger();
        Go.runWithoutLeaks(() -> {
            Go.go(() -> received.set(left.recv()));
            Go.go(() -> {
                until(() -> left.stats().blockedReceivers() == 1);
                left.send(7);
            });
        });
        assertEquals(7, received.get());
    }

    @Test
    void failureCountsForMoreThanTheLeakThatItCauses() {
        assertThrows(
                TaskFailedException.class,
                () -> Go.runWithoutLeaks(() -> {
                    Go.go(left::recv);
                    Go.go(() -> {
                        throw new IOException();
                    });
                }));
    }

    private static String deadlockOf(Task main) {
        return withoutMethods(assertThrows(DeadlockException.class, () -> runWatchedEagerly(main)));
    }

    private static String withoutMethods(Exception report) {
        return report.getMessage().replaceAll("at dev\\.chan\\.task\\.ReportTest\\.[\\w$]+", "at ");
    }

    private static void assertContains(String part, String report) {
        assertTrue(report.contains(part), report);
    }
}
