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
    void taskThatFeedsItsGroupWithoutEndIsHeldBack() throws Exception {
        Simulation.run(() -> {
            Chan<Void> release = Chan.unbuffered();
            var added = new AtomicInteger();
            WaitGroup.run(Context.background(), 2, group -> {
                group.go(() -> {
                    for (int i = 0; i < 1500; i++) {
                        group.go(release::recvOrNull);
                        added.incrementAndGet();
                    }
                });
                Simulation.settle();
                assertEquals(1024, added.get());
                release.close();
            });
            assertEquals(1500, added.get());
        });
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
