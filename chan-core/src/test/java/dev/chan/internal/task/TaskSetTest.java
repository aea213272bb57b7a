package dev.chan.internal.task;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import dev.chan.testing.Heap;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class TaskSetTest {
    private static final int GOROUTINES = 200;

    @Test
    void setAgreesWithAListWhateverTheOrderOfJoiningLeavingAndWaiting() {
        IntStream.range(0, 200).forEach(seed -> compareWithAList(new Random(seed), "seed " + seed));
    }

    private static void compareWithAList(Random random, String seed) {
        var members = new Members(GOROUTINES, 0);
        List<Integer> present = new ArrayList<>();
        List<RecvChan<Void>> signals = new ArrayList<>();
        int joinsInTen = 3 + random.nextInt(7);
        int joined = 0;
        while (joined < GOROUTINES || !present.isEmpty()) {
            if (joined < GOROUTINES && (present.isEmpty() || random.nextInt(10) < joinsInTen)) {
                members.join(joined);
                present.add(joined++);
            } else {
                members.leave(present.remove(/* index */ random.nextInt(present.size())));
            }
            if (random.nextInt(50) == 0) {
                signals.add(members.done());
            }
            if (random.nextInt(50) == 0) {
                assertEquals(present.isEmpty(), members.isEmpty(), seed);
            }
            signals.forEach(signal -> assertEquals(present.isEmpty(), signal.isClosed(), seed));
            signals.removeIf(RecvChan::isClosed);
            assertEquals(present, members.present(), seed);
            assertEquals(joined - present.size(), members.ended(), seed);
        }
    }

    /** The sizes are those around the ends of the first blocks. */
    @ParameterizedTest
    @ValueSource(ints = {1, 4, 5, 12, 13, 28, 29, 60, 61})
    void noThreadOutlivesAnAwait(int tasks) throws Exception {
        for (int round = 0; round < 200; round++) {
            Queue<Thread> threads = new ConcurrentLinkedQueue<>();
            try (var group = new WaitGroup()) {
                for (int i = 0; i < tasks; i++) {
                    group.go(() -> threads.add(Thread.currentThread()));
                }
                group.await();
                assertEquals(tasks, threads.size());
                assertTrue(threads.stream().noneMatch(Thread::isAlive));
            }
        }
    }

    /** A waiter that polls finds the set empty at the very instant when it becomes so. */
    @Test
    void noThreadOutlivesACloseThatDidNotHaveToWait() {
        long start = System.nanoTime();
        for (int round = 0; round < 200_000 && System.nanoTime() - start < 5_000_000_000L; round++) {
            var thread = new AtomicReference<Thread>();
            try (ExecutorService executor = Go.newExecutor()) {
                executor.execute(() -> thread.set(Thread.currentThread()));
                executor.shutdown();
                while (!executor.isTerminated()) {
                    IntStream.range(0, round % 16).forEach(pause -> Thread.onSpinWait());
                }
            }
            assertFalse(thread.get().isAlive());
        }
    }

    /** If each kept the thirty beside it, they would take far more than this allows. */
    @Test
    void tasksThatLiveLongKeepFewOfThoseThatEndedBesideThem() throws Throwable {
        Chan<Void> never = Chan.unbuffered();
        Chan<Boolean> ran = Chan.buffered(1);
        try (var group = new WaitGroup()) {
            Heap.assertFlat(() -> {
                for (int i = 0; i < 100_000; i++) {
                    if (i % 50 == 0) {
                        group.go(never::recv);
                    }
                    group.go(() -> ran.send(true));
                    ran.recv();
                }
            });
        }
    }
}
