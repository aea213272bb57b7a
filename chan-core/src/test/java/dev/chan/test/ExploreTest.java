package dev.chan.test;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Select;
import dev.chan.task.Go;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ExploreTest {
    @ParameterizedTest
    @MethodSource("dev.chan.test.Bug#all")
    void findsTheBugAndItsSeedFindsItAgain(Bug bug) {
        Throwable found = assertThrows(bug.symptom(), () -> Simulation.explore(200, bug.buggy()));
        if (!Reports.text(found).contains("may not repeat")) {
            Throwable again = assertThrows(bug.symptom(), () -> Simulation.run(Reports.seed(found), bug.buggy()));
            assertEquals(Reports.replay(found), Reports.replay(again));
        }
    }

    @ParameterizedTest
    @MethodSource("dev.chan.test.Bug#all")
    void passesTheFixUnderEverySchedule(Bug bug) throws Exception {
        var runs = new AtomicInteger();
        Simulation.explore(200, () -> {
            bug.fixed().run();
            runs.incrementAndGet();
        });
        assertEquals(200, runs.get());
    }

    @Test
    void stopsAtTheFirstFailure() {
        var runs = new AtomicInteger();
        assertThrows(AssertionError.class, () -> Simulation.explore(200, () -> assertTrue(runs.incrementAndGet() < 7)));
        assertEquals(7, runs.get());
    }

    @Test
    void systemPropertyReplaysOneSeedAndRefusesNonsense() {
        var runs = new AtomicInteger();
        try {
            System.setProperty("chan.seed", "-7L");
            Throwable failed = assertThrows(AssertionError.class, () -> Simulation.run(() -> assertEquals(1, 2)));
            assertEquals(-7, Reports.seed(failed));
            assertDoesNotThrow(() -> Simulation.explore(200, runs::incrementAndGet));
            assertEquals(1, runs.get());
            for (String nonsense : List.of("seven", "1.5", "L", "99999999999999999999")) {
                System.setProperty("chan.seed", nonsense);
                Reports.assertSays(
                        assertThrows(IllegalArgumentException.class, () -> Simulation.run(() -> {})),
                        "chan.seed",
                        nonsense);
            }
        } finally {
            System.clearProperty("chan.seed");
        }
    }

    @Test
    void needsAtLeastOneSchedule() {
        assertThrows(IllegalArgumentException.class, () -> Simulation.explore(0, () -> {}));
    }

    @Test
    void sameSeedGivesTheSameRunAndOthersDoNot() throws Exception {
        List<List<Integer>> orders = new ArrayList<>();
        for (long seed = -20; seed < 20; seed++) {
            orders.add(orderOfArrival(seed));
            assertEquals(orders.getLast(), orderOfArrival(seed));
        }
        assertTrue(orders.stream().distinct().count() > 20);
    }

    @Test
    void goroutineThatPollsDoesNotStarveTheOneThatItWaitsFor() throws Exception {
        Simulation.explore(20, () -> {
            Chan<Integer> answer = Chan.buffered(1);
            Go.go(() -> answer.send(1));
            while (answer.len() == 0) {
                assertTrue(Select.tryChoose(Chan.never()).none());
            }
        });
    }

    private static List<Integer> orderOfArrival(long seed) throws InterruptedException {
        List<Integer> order = new ArrayList<>();
        Simulation.run(seed, () -> {
            List<Chan<Integer>> inputs = List.of(Chan.unbuffered(), Chan.buffered(2), Chan.unbounded());
            for (Chan<Integer> input : inputs) {
                Go.go(() -> {
                    for (int i = 0; i < 5; i++) {
                        input.send(i);
                    }
                });
            }
            while (order.size() < 15) {
                order.add(Select.choose(inputs).index());
            }
        });
        return order;
    }
}
