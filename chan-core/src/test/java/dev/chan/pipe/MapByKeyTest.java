package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.drainToFailure;
import static dev.chan.pipe.Fixtures.holding;
import static dev.chan.pipe.Fixtures.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.test.Simulation;
import dev.chan.testing.Await;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class MapByKeyTest {
    @Test
    void eachKeyKeepsItsOrderAndAllWorkersAreUsed() throws Exception {
        Simulation.explore(60, () -> {
            Set<Integer> atWork = ConcurrentHashMap.newKeySet();
            Instant start = Time.now();
            try (var pipe = new Pipeline()) {
                var got = pipe
                        .mapByKey(pipe.from(upTo(12)), 2, n -> n % 4, n -> {
                            assertTrue(atWork.add(n % 4) && atWork.size() <= 2, "at work: " + atWork);
                            Time.sleep(Duration.ofSeconds(1));
                            atWork.remove(n % 4);
                            return n;
                        })
                        .stream()
                        .toList();
                for (int key : upTo(4)) {
                    assertEquals(
                            List.of(key, key + 4, key + 8),
                            got.stream().filter(n -> n % 4 == key).toList());
                }
            }
            assertEquals(start.plusSeconds(6), Time.now());
        });
    }

    @Test
    void otherKeysPassASlowOneUntilTheBoundIsReached() throws Exception {
        Simulation.explore(10, () -> {
            var in = holding(100);
            try (var pipe = new Pipeline()) {
                var out = pipe.mapByKey(
                        in,
                        2,
                        n -> n == 63 ? "fast" : null,
                        n -> n == 63 ? n : Chan.<Integer>never().recv());
                assertEquals(63, out.recv());
                Simulation.settle();
                assertEquals(100 - 1 - 2 * 32, in.len());
            }
        });
    }

    @Test
    void aKeyFunctionThatThrowsFailsTheStageAndItsInputIsDiscarded() throws Exception {
        Simulation.explore(10, () -> {
            List<Object> discarded = new ArrayList<>();
            try (var pipe = new Pipeline().onDiscard(discarded::add)) {
                var out = pipe.mapByKey(holding(3), 2, n -> 1 / n, n -> n);
                assertInstanceOf(ArithmeticException.class, drainToFailure(out, new ArrayList<>()));
            }
            assertEquals(List.of(0), discarded);
        });
    }

    @Test
    void nothingIsKeptForAnIdleKey() throws Exception {
        try (var pipe = new Pipeline()) {
            Chan<Object> in = Chan.unbuffered();
            var out = pipe.mapByKey(in, 2, key -> key, key -> "done");
            Object key = new Object();
            var gone = new WeakReference<>(key);
            in.send(key);
            key = null;
            out.recv();
            Await.until("the key is collected", () -> {
                System.gc();
                return gone.refersTo(null);
            });
        }
    }
}
