package dev.chan.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.test.Simulation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ExploreIT {
    @ParameterizedTest
    @MethodSource("dev.chan.agent.Bug#all")
    void findsTheBugAndItsSeedFindsItAgain(Bug bug) {
        Throwable found = assertThrows(bug.symptom(), () -> Simulation.explore(bug.schedules(), bug.buggy()));
        Throwable again = assertThrows(bug.symptom(), () -> Simulation.run(Fixtures.seed(found), bug.buggy()));
        assertEquals(Fixtures.replay(found), Fixtures.replay(again));

        assertFalse(Fixtures.replay(found).contains("may not repeat"), Fixtures.replay(found));
    }

    @ParameterizedTest
    @MethodSource("dev.chan.agent.Bug#all")
    void passesTheFixUnderEverySchedule(Bug bug) throws Exception {
        int schedules = Boolean.getBoolean("chan.long") ? 5_000 : 200;
        var runs = new AtomicInteger();
        Simulation.explore(schedules, () -> {
            bug.fixed().run();
            runs.incrementAndGet();
        });
        assertEquals(schedules, runs.get());
    }

    @Test
    void sameSeedGivesTheSameRunAndOthersDoNot() throws Exception {
        Set<List<String>> runs = new HashSet<>();
        for (long seed = 0; seed < 40; seed++) {
            List<String> events = eventsOf(seed);
            assertEquals(events, eventsOf(seed));
            runs.add(events.stream().map(event -> event.substring(0, 1)).toList());
        }
        assertTrue(runs.size() > 20);
    }

    private static List<String> eventsOf(long seed) throws InterruptedException {
        List<String> events = Collections.synchronizedList(new ArrayList<>());
        Simulation.run(seed, () -> {
            var start = new CountDownLatch(1);
            try (ExecutorService fixed = Executors.newFixedThreadPool(2);
                    ExecutorService cached = Executors.newCachedThreadPool();
                    ExecutorService perTask = Executors.newVirtualThreadPerTaskExecutor();
                    ExecutorService stealing = new ForkJoinPool(2)) {
                List<Future<?>> all = new ArrayList<>();
                for (ExecutorService pool : List.of(fixed, cached, perTask, stealing, ForkJoinPool.commonPool())) {
                    for (int i = 0; i < 3; i++) {
                        char name = (char) ('a' + all.size());
                        all.add(pool.submit(() -> {
                            start.await();
                            return events.add(name + " "
                                    + ThreadLocalRandom.current().nextInt() + Math.random() + new Random().nextInt());
                        }));
                    }
                }
                start.countDown();
                for (Future<?> each : all) {
                    each.get();
                }
            }
        });
        return events;
    }
}
