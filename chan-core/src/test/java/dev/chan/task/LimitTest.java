package dev.chan.task;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.Time;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tasks that add tasks to their own limited group. */
@Timeout(120)
class LimitTest {
    private static final int SCHEDULES = 30;

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void recursionEndsWithinTheLimit(int limit) throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var running = new AtomicInteger();
            var ended = new AtomicInteger();
            WaitGroup.run(
                    Context.background(), limit, group -> group.go(() -> branch(group, 3, limit, running, ended)));
            assertEquals(15, ended.get());
        });
    }

    private static void branch(WaitGroup group, int depth, int limit, AtomicInteger running, AtomicInteger ended)
            throws InterruptedException {
        assertTrue(running.incrementAndGet() <= limit);
        for (int i = 0; depth > 0 && i < 2; i++) {
            group.go(() -> branch(group, depth - 1, limit, running, ended));
        }
        running.decrementAndGet();
        ended.incrementAndGet();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void forkAndJoinEndWithinTheLimit(int limit) throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var working = new AtomicInteger();
            int result = WaitGroup.call(
                    Context.background(),
                    limit,
                    group -> group.fork(() -> fibonacci(group, 6, limit, working))
                            .join());
            assertEquals(8, result);
        });
    }

    private static int fibonacci(WaitGroup group, int n, int limit, AtomicInteger working) throws InterruptedException {
        assertTrue(working.incrementAndGet() <= limit);
        Time.sleep(Duration.ofSeconds(1));
        working.decrementAndGet();
        if (n < 2) {
            return n;
        }
        Fork<Integer> left = group.fork(() -> fibonacci(group, n - 1, limit, working));
        Fork<Integer> right = group.fork(() -> fibonacci(group, n - 2, limit, working));
        return left.join() + right.join();
    }

    @Test
    void crawlAndTreeKeepTheirSlotsBusy() throws Exception {
        Simulation.explore(3, () -> {
            // 341 pages of a second each: one, then four, then eight at a time.
            Instant start = Time.now();
            WaitGroup.run(Context.background(), 8, group -> group.go(() -> crawl(group, 4)));
            assertEquals(start.plusSeconds(44), Time.now());

            // 177 calls, which take at least 23 seconds on eight slots, and 10 on any number.
            start = Time.now();
            WaitGroup.run(
                    Context.background(), 8, group -> group.go(() -> fibonacci(group, 10, 8, new AtomicInteger())));
            assertTrue(Time.now().isBefore(start.plusSeconds(23 + 10)));
        });
    }

    private static void crawl(WaitGroup group, int depth) throws InterruptedException {
        Time.sleep(Duration.ofSeconds(1));
        for (int i = 0; depth > 0 && i < 4; i++) {
            group.go(() -> crawl(group, depth - 1));
        }
    }

    @Test
    void taskMayAddToItsGroupFromAGroupOfItsOwn() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var ran = new AtomicInteger();
            WaitGroup.run(
                    Context.background(),
                    1,
                    outer -> outer.go(() ->
                            WaitGroup.run(outer.context(), inner -> inner.go(() -> outer.go(ran::incrementAndGet)))));
            assertEquals(1, ran.get());
        });
    }

    @Test
    void taskThatGivesUpAJoinGoesOnOnlyWithASlot() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            var working = new AtomicInteger();
            WaitGroup.run(
                    Context.background(),
                    1,
                    group -> group.go(() -> {
                        Fork<Integer> slow = group.fork(() -> fibonacci(group, 1, 1, working));
                        Context brief = group.context().withTimeout(Duration.ofMillis(1));
                        assertThrows(CancellationException.class, () -> WaitGroup.call(brief, unused -> slow.join()));
                        fibonacci(group, 1, 1, working);
                    }));
        });
    }

    @Test
    void taskThatHoldsALockNeverWaitsToAddTasksThatNeedIt() throws Exception {
        var ran = new AtomicInteger();
        Chan<Boolean> lock = Chan.buffered(1);
        WaitGroup.run(
                Context.background(),
                2,
                group -> group.go(() -> {
                    lock.send(true);
                    for (int i = 0; i < 5_000; i++) {
                        group.go(() -> {
                            lock.send(true);
                            ran.incrementAndGet();
                            lock.recv();
                        });
                    }
                    lock.recv();
                }));
        assertEquals(5_000, ran.get());
    }

    @Test
    void taskLeftQueuedByAFailureNeverStartsAndFailsItsChannel() throws Exception {
        Simulation.explore(SCHEDULES, () -> {
            Chan<Integer> out = Chan.buffered(1);
            var root = new IOException("root");
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> WaitGroup.run(
                            Context.background(),
                            1,
                            group -> group.go(() -> {
                                group.go(Task.closing(out, () -> out.send(1)));
                                throw root;
                            })));
            assertSame(root, failure.getCause());
            assertThrows(ChanClosedException.class, out::recvOrNull);
        });
    }
}
