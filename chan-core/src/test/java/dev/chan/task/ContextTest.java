package dev.chan.task;

import static dev.chan.task.Probes.until;
import static dev.chan.task.Probes.untilCollected;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.RecvResult;
import dev.chan.Select;
import dev.chan.SendChan;
import dev.chan.Time;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class ContextTest {
    private static final Duration A_DAY = Duration.ofDays(1);

    private final Context root = Context.background();
    private final IOException first = new IOException("first");
    private final IOException second = new IOException("second");

    @Test
    void cancelReachesAllBeneathAndNothingElse() {
        Context parent = root.withCancel();
        Context sibling = root.withCancel();
        Context grandchild = parent.withTimeout(A_DAY).withCancel();
        assertNull(grandchild.cause());
        parent.cancel(first);
        assertSame(first, grandchild.cause());
        assertEquals(new RecvResult.Closed<Void>(null), grandchild.done().tryRecv());
        assertNull(root.cause());
        assertFalse(sibling.done().isClosed());
    }

    @Test
    void firstCauseStays() {
        Context child = root.withCancel();
        child.cancel(first);
        root.cancel(second);
        child.close();
        assertSame(first, child.cause());
        assertSame(second, root.cause());
    }

    @Test
    void closeCancelsOnlyItsOwnTree() {
        root.close();
        assertInstanceOf(CancellationException.class, root.cause());
        assertNull(Context.background().cause());
    }

    @Test
    void childOfACancelledContextIsBornCancelled() {
        root.cancel(first);
        assertSame(first, root.withCancel().cause());
        assertSame(first, root.withTimeout(Duration.ZERO).cause());
    }

    @Test
    void doneCannotBeClosedByItsReader() {
        assertFalse(root.done() instanceof SendChan);
    }

    @Test
    void cancelWakesASelect() throws Exception {
        Go.go(() -> {
            until(() -> root.done().stats().blockedReceivers() == 1);
            root.cancel(first);
        });
        assertSame(first, Select.select(root.onDone(root::cause)));
    }

    @Test
    void timeoutCancelsExactlyWhenAsked() throws Exception {
        Simulation.explore(5, () -> {
            var start = Time.now();
            Context child =
                    Context.background().withTimeout(Duration.ofMillis(20)).withTimeout(A_DAY);
            assertNull(child.done().recvOrNull());
            assertEquals(start.plusMillis(20), Time.now());
            assertInstanceOf(TimeoutException.class, child.cause());
        });
    }

    @Test
    void anyDurationIsAccepted() {
        Duration forever = ChronoUnit.FOREVER.getDuration();
        assertInstanceOf(TimeoutException.class, root.withTimeout(Duration.ZERO).cause());
        assertInstanceOf(
                TimeoutException.class, root.withTimeout(forever.negated()).cause());
        try (Context patient = root.withTimeout(forever)) {
            root.withTimeout(Duration.ofNanos(1)).done().forEach(nothing -> {});
            assertNull(patient.cause());
        }
    }

    @Test
    void pendingDeadlineDoesNotKeepTheJvmAlive() {
        root.withTimeout(A_DAY);
        List<Thread> timers = Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().equals("chan-context-deadlines"))
                .toList();
        root.close();
        assertFalse(timers.isEmpty());
        assertTrue(timers.stream().allMatch(Thread::isDaemon));
    }

    @Test
    void chainDeeperThanTheStackIsCancelled() {
        Context leaf = root;
        for (int i = 0; i < 100_000; i++) {
            leaf = leaf.withCancel();
        }
        root.cancel(first);
        assertSame(first, leaf.cause());
    }

    @Test
    void racingCancelsAgreeAndEachReturnsWithTheWholeTreeDone() throws Exception {
        for (int round = 0; round < 2_000; round++) {
            Context parent = root.withCancel();
            Context leaf = parent.withCancel().withCancel().withCancel();
            try (var racers = new WaitGroup()) {
                for (Throwable cause : List.of(first, second)) {
                    racers.go(() -> {
                        Context late = parent.withCancel();
                        boolean wasClosed = leaf.done().isClosed();
                        boolean hasCause = leaf.cause() != null;
                        assertTrue(hasCause ? leaf.done().isClosed() : !wasClosed);
                        parent.cancel(cause);
                        assertNotNull(parent.cause());
                        assertSame(parent.cause(), leaf.cause());
                        assertSame(parent.cause(), late.cause());
                    });
                }
                racers.await();
            }
        }
    }

    @Test
    void millionClosedChildrenLeaveTheHeapFlat() {
        long before = heapInUse();
        for (int i = 0; i < 1_000_000; i++) {
            (i % 2 == 0 ? root.withCancel() : root.withTimeout(A_DAY)).close();
        }
        long growth = heapInUse() - before;
        // Keeping only the cancelled timers would take 40 MB.
        assertTrue(growth < 10_000_000, "the heap grew by " + growth + " bytes");
        assertNull(root.cause());
    }

    @Test
    void childrenCancelledByTheirParentOrTheirDeadlineAreLetGo() throws Exception {
        Context parent = root.withCancel();
        var cancelled = new WeakReference<>(parent.withTimeout(A_DAY));
        var expired = new WeakReference<>(root.withTimeout(Duration.ofMillis(1)));
        parent.cancel();
        untilCollected(cancelled);
        untilCollected(expired);
        assertNotNull(parent.cause());
        assertNull(root.cause());
    }

    @Test
    void valueContextThatNobodyClosesIsLetGoWithItsLastChild() throws Exception {
        var key = new Context.Key<String>("key");
        Context values = root.withValue(key, "outer").withValue(key, "inner");
        values.withTimeout(A_DAY).close();
        WaitGroup.run(values, group -> {});
        var node = new WeakReference<>(values.node());
        values = root;
        untilCollected(node);
        assertNull(values.cause());
    }

    @Test
    void valueContextIsCancelledAsAnyOtherWhetherOrNotItIsLinked() {
        var key = new Context.Key<String>("key");
        Context own = root.withValue(key, "own");
        Context beneath = own.withValue(key, "beneath");
        Context idle = root.withValue(key, "idle");
        var watched = root.withValue(key, "a").withValue(key, "b").done();
        Context child = root.withValue(key, "c").withCancel();
        own.cancel(first);
        assertNull(root.cause());
        root.cancel(second);
        idle.cancel(first);
        assertSame(first, beneath.cause());
        assertSame(second, idle.cause());
        assertSame(second, child.cause());
        assertTrue(watched.isClosed() && idle.done().isClosed());
    }

    private static long heapInUse() {
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
}
