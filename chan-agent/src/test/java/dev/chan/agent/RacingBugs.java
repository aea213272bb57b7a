package dev.chan.agent;

import static dev.chan.agent.Fixtures.locked;
import static dev.chan.agent.Fixtures.together;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import dev.chan.task.Go;
import dev.chan.task.Task;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Vector;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.Supplier;

/** Wrong results: a check and its act come apart, or two steps come in the wrong order. */
final class RacingBugs {
    private static class Base {
        volatile int count;
    }

    private static final class Counter extends Base {}

    private RacingBugs() {}

    static List<Bug> all() {
        return List.of(
                bug("check, then act on an atomic", RacingBugs::lastSeat),
                bug("check, then put into a concurrent map", fixed -> checkThenPut(new ConcurrentHashMap<>(), fixed)),
                bug(
                        "check, then put into a synchronized map",
                        fixed -> checkThenPut(Collections.synchronizedMap(new HashMap<>()), fixed)),
                bug("check, then add to a vector", RacingBugs::vector),
                bug("an inherited volatile field is incremented", RacingBugs::volatileIncrement),
                bug("a read and a write through method references", RacingBugs::methodReferences),
                bug("the lock is let go between a check and its act", RacingBugs::splitLock),
                bug("an if in place of a while", RacingBugs::ifForWhile).deep(),
                bug("a latch opens before the result is written", RacingBugs::earlyLatch),
                bug("two async stages update one total", RacingBugs::asyncStages),
                bug("plain threads close twice", RacingBugs::doubleClose),
                bug("a value comes back between a read and its swap", RacingBugs::aba),
                bug("a reader sees a write that is half done", RacingBugs::tornPair));
    }

    private static Bug bug(String name, Bug.Program program) {
        return new Bug(name, AssertionError.class, program);
    }

    private static void lastSeat(boolean fixed) throws Exception {
        var seats = new AtomicInteger(1);
        Task buy = () -> {
            if (fixed) {
                seats.compareAndSet(1, 0);
            } else if (seats.get() > 0) {
                seats.decrementAndGet();
            }
        };
        together(buy, buy);
        assertEquals(0, seats.get());
    }

    private static void checkThenPut(Map<String, Integer> map, boolean fixed) throws Exception {
        var loads = new AtomicInteger();
        Task load = () -> {
            if (fixed) {
                map.computeIfAbsent("key", key -> loads.incrementAndGet());
            } else if (!map.containsKey("key")) {
                map.put("key", loads.incrementAndGet());
            }
        };
        together(load, load, load);
        assertEquals(1, loads.get());
    }

    @SuppressWarnings("JdkObsolete") // Older programs still share these.
    private static void vector(boolean fixed) throws Exception {
        List<String> names = new Vector<>();
        Task add = () -> {
            synchronized (fixed ? names : new Object()) {
                if (!names.contains("a")) {
                    names.add("a");
                }
            }
        };
        together(add, add, () -> names.remove("b"));
        assertEquals(List.of("a"), names);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // That is the bug.
    private static void volatileIncrement(boolean fixed) throws Exception {
        var counter = new Counter();
        Task increment = () -> counter.count++;
        Lock lock = new ReentrantLock();
        Task safely = () -> locked(lock, increment);
        together(fixed ? safely : increment, safely);
        assertEquals(2, counter.count);
    }

    private static void methodReferences(boolean fixed) throws Exception {
        var total = new AtomicInteger();
        Supplier<Integer> read = total::get;
        IntConsumer write = total::set;
        Task add = fixed ? total::incrementAndGet : () -> write.accept(read.get() + 1);
        together(add, add);
        assertEquals(2, total.get());
    }

    private static void splitLock(boolean fixed) throws Exception {
        ReadWriteLock lock = new ReentrantReadWriteLock();
        List<String> created = new ArrayList<>();
        Task ensure = () -> {
            boolean[] missing = {false};
            locked(lock.readLock(), () -> missing[0] = created.isEmpty());
            locked(lock.writeLock(), () -> {
                if (fixed ? created.isEmpty() : missing[0]) {
                    created.add("one");
                }
            });
        };
        together(ensure, ensure);
        assertEquals(1, created.size());
    }

    private static void ifForWhile(boolean fixed) throws Exception {
        Lock lock = new ReentrantLock();
        Condition filled = lock.newCondition();
        Queue<Integer> items = new ArrayDeque<>();
        Task take = () -> locked(lock, () -> {
            for (boolean looks = true; looks && items.isEmpty(); looks = fixed) {
                filled.await();
            }
            assertNotNull(items.poll());
        });
        Task put = () -> locked(lock, () -> {
            items.add(1);
            filled.signal();
        });
        together(take, take, put, put);
    }

    private static void earlyLatch(boolean fixed) throws Exception {
        var done = new CountDownLatch(1);
        int[] result = {0};
        Go.go(() -> {
            result[0] = fixed ? 42 : 0;
            done.countDown();
            result[0] = 42;
        });
        done.await();
        assertEquals(42, result[0]);
    }

    private static void asyncStages(boolean fixed) {
        var total = new AtomicInteger();
        Consumer<Integer> add = fixed ? total::addAndGet : amount -> total.set(total.get() + amount);
        CompletableFuture.allOf(
                        CompletableFuture.supplyAsync(() -> 1).thenAcceptAsync(add),
                        CompletableFuture.supplyAsync(() -> 2).thenAccept(add))
                .join();
        assertEquals(3, total.get());
    }

    private static void doubleClose(boolean fixed) throws Exception {
        var closed = new AtomicBoolean();
        var closes = new AtomicInteger();
        Runnable close = () -> {
            if (fixed ? !closed.getAndSet(true) : !closed.get()) {
                closed.set(true);
                assertEquals(1, closes.incrementAndGet());
            }
        };
        var subclass = new Thread() {
            @Override
            public void run() {
                close.run();
            }
        };
        subclass.start();
        Thread.startVirtualThread(close).join();
        subclass.join();
    }

    private static void aba(boolean fixed) throws Exception {
        var state = new AtomicInteger();
        var generation = new AtomicInteger();
        Lock lock = new ReentrantLock();
        together(
                () -> locked(fixed ? lock : new ReentrantLock(), () -> {
                    int before = generation.get();
                    if (state.get() == 0 && state.compareAndSet(0, 2)) {
                        assertEquals(before, generation.get());
                    }
                }),
                () -> locked(lock, () -> {
                    if (state.compareAndSet(0, 1)) {
                        generation.incrementAndGet();
                        state.set(0);
                    }
                }));
    }

    private static void tornPair(boolean fixed) throws Exception {
        var left = new AtomicInteger();
        var right = new AtomicInteger();
        Lock lock = new ReentrantLock();
        together(
                () -> {
                    for (int round = 1; round <= 8; round++) {
                        int value = round;
                        locked(fixed || round != 7 ? lock : new ReentrantLock(), () -> {
                            left.set(value);
                            right.set(value);
                        });
                    }
                },
                () -> locked(lock, () -> assertEquals(left.get(), right.get())));
    }
}
