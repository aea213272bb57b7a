package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static dev.chan.task.Probes.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Context values and deadlines, tasks for later, and decorators. */
@Timeout(120)
class ArrangementsTest {
    private static final int SCHEDULES = 30;
    private static final Duration SECOND = Duration.ofSeconds(1);
    private final IOException root = new IOException("root");

    @Test
    void nearestValueWinsAndOutlivesCancellation() throws Exception {
        var key = new Context.Key<String>("user");
        Context outer = Context.background().withValue(key, "ann");
        Context inner = outer.withTimeout(Duration.ofDays(1)).withValue(key, "bob");
        Context detached = inner.withoutCancel();
        outer.cancel(root);
        assertEquals(Optional.of("ann"), outer.value(key));
        assertEquals(Optional.of("bob"), detached.value(key));
        assertEquals(Optional.empty(), inner.value(new Context.Key<String>("user")));
        assertTrue(inner.isDone());
        assertEquals("Context[no deadline, not done]", detached.toString());
    }

    @Test
    void earliestDeadlineHoldsAndIsToldOf() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Instant at = Time.now().plus(SECOND);
            Context ctx = Context.background().withDeadline(at).withDeadline(at.plus(SECOND));
            assertEquals(Optional.of(at), ctx.deadline());
            ctx.await();
            assertEquals(at, Time.now());
            assertTrue(ctx.toString()
                    .startsWith("Context[deadline " + at + ", done: java.util.concurrent.TimeoutException"));
        });
    }

    @Test
    void afterDoneRunsExactlyIfItWasNotStopped() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Context ctx = Context.background();
            var runs = new AtomicInteger();
            Registration later = ctx.afterDone(runs::incrementAndGet);
            Simulation.settle();
            assertEquals(0, runs.get());
            ctx.cancel();
            boolean stopped = later.stop();
            Simulation.settle();
            assertEquals(stopped ? 0 : 1, runs.get());
            assertFalse(later.stop());
        });
    }

    @Test
    void afterRunsOnTimeAndAStoppedOneLeavesNoGoroutine() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Instant start = Time.now();
            Chan<Instant> rang = Chan.buffered(2);
            assertTrue(Go.after(Duration.ofDays(1), () -> rang.send(Time.now())).stop());
            Registration due = Go.after(SECOND, () -> rang.send(Time.now()));
            assertEquals(start.plus(SECOND), rang.recv());
            assertFalse(due.stop());
        });
    }

    @Test
    void decoratorCarriesAThreadLocalUntilItIsRemoved() throws Exception {
        var request = new ThreadLocal<String>();
        request.set("r-1");
        Registration carrier = Go.decorate(task -> {
            String id = request.get();
            return () -> {
                request.set(id);
                task.run();
            };
        });
        try (carrier) {
            assertEquals(
                    "r-1",
                    Go.call(() -> WaitGroup.call(
                            Context.background(),
                            1,
                            group -> group.fork(request::get).join())));
        }
        assertEquals("null", Go.call(() -> String.valueOf(request.get())));
    }

    @Test
    void dumpAndReportNameGoroutinesAndChannels() throws Exception {
        var dump = new AtomicReference<>("");
        String entry = "writer-7 blocked in send on to-client-7 (1/1)";
        var deadlock = assertThrows(
                DeadlockException.class,
                () -> Go.run(() -> {
                    Chan<Integer> out = Chan.<Integer>buffered(1).named("to-client-7");
                    out.send(1);
                    Go.go("writer-7", () -> out.send(2));
                    Go.go(Probes::blockForEver);
                    until(() -> dump.updateAndGet(old -> Go.dump()).contains(entry));
                    blockForEver();
                }));
        String report = String.valueOf(deadlock.getMessage());
        assertTrue(report.contains(entry) && report.contains("chan#1") && report.contains("chan#2"), report);
    }

    @Test
    void threadOfAGoroutineShowsItsChannelToTheJdksTools() throws Exception {
        Chan<Integer> out = Chan.<Integer>buffered(1).named("to-client-7");
        out.send(1);
        Thread writer = Go.go("writer-7", () -> out.send(2));
        try {
            until(() -> writer.getState() == Thread.State.WAITING
                    && writer.getName().contains("blocked"));
            assertEquals("writer-7 blocked in send on to-client-7 (1/1)", writer.getName());
        } finally {
            writer.interrupt();
            writer.join();
        }
    }
}
