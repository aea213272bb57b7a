package dev.chan.agent;

import static dev.chan.agent.Fixtures.locked;
import static dev.chan.agent.Fixtures.together;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.Chan;
import dev.chan.Select;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.Task;
import dev.chan.test.Simulation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import java.util.stream.IntStream;

/** Deadlocks and leaks among locks, monitors, conditions, futures, executors and channels. */
final class BlockingBugs {
    private static final class Account {
        int balance = 10;

        synchronized void pay(Account other) {
            balance--;
            other.receive();
        }

        synchronized void receive() {
            balance++;
        }
    }

    private BlockingBugs() {}

    static List<Bug> all() {
        return List.of(
                deadlock("two locks in opposite orders", BlockingBugs::lockOrder),
                deadlock("three locks in a ring", BlockingBugs::ringOfThree),
                deadlock("opposite orders in the last round of a loop", BlockingBugs::lateLockOrder),
                deadlock("synchronized methods in opposite orders", BlockingBugs::monitorOrder),
                deadlock("a lock and computeIfAbsent in opposite orders", BlockingBugs::lockInsideCompute),
                deadlock("an early return keeps a lock", BlockingBugs::missingUnlock),
                deadlock("a read lock is upgraded", BlockingBugs::upgrade),
                deadlock("a reader waits for a reader behind a writer", BlockingBugs::readerBehindWriter),
                deadlock("a stamped lock is taken twice", BlockingBugs::stampedTwice),
                deadlock("a signal comes before its await", BlockingBugs::lostSignal),
                deadlock("one notify for two kinds of waiter", BlockingBugs::notifyOne)
                        .deep(),
                deadlock("a wait keeps an outer monitor", BlockingBugs::nestedMonitor),
                deadlock("a send under the lock that its receiver needs", BlockingBugs::sendUnderLock),
                deadlock("stop waits under the lock that a tick needs", BlockingBugs::stopUnderLock),
                deadlock("two permits, taken one at a time", BlockingBugs::permits),
                deadlock("tasks fill the pool and wait for their own", BlockingBugs::poolStarvation),
                deadlock("a future is registered after the reply", BlockingBugs::lateRegistration),
                new Bug(
                        "a pool is not shut down after a timeout",
                        GoroutineLeakException.class,
                        BlockingBugs::poolLeak));
    }

    private static Bug deadlock(String name, Bug.Program program) {
        return new Bug(name, DeadlockException.class, program);
    }

    private static Task both(Lock first, Lock second) {
        return () -> locked(first, () -> locked(second, () -> {}));
    }

    static void lockOrder(boolean fixed) throws Exception {
        Lock a = new ReentrantLock();
        Lock b = new ReentrantLock();
        together(both(a, b), fixed ? both(a, b) : both(b, a));
    }

    private static void ringOfThree(boolean fixed) throws Exception {
        Lock a = new ReentrantLock();
        Lock b = new ReentrantLock();
        Lock c = new ReentrantLock();
        together(both(a, b), both(b, c), fixed ? both(a, c) : both(c, a));
    }

    private static void lateLockOrder(boolean fixed) throws Exception {
        Lock a = new ReentrantLock();
        Lock b = new ReentrantLock();
        var work = new AtomicInteger();
        Task noise = () -> IntStream.range(0, 10).forEach(i -> work.incrementAndGet());
        together(
                noise,
                noise,
                () -> {
                    noise.run();
                    both(a, b).run();
                },
                () -> {
                    for (int round = 0; round < 8; round++) {
                        (fixed || round < 7 ? both(a, b) : both(b, a)).run();
                    }
                });
    }

    static void monitorOrder(boolean fixed) throws Exception {
        var one = new Account();
        var other = new Account();
        together(() -> one.pay(other), fixed ? () -> one.pay(other) : () -> other.pay(one));
        assertEquals(20, one.balance + other.balance);
    }

    private static void lockInsideCompute(boolean fixed) throws Exception {
        Map<String, Integer> cache = new ConcurrentHashMap<>();
        Lock lock = new ReentrantLock();
        Task load = () -> cache.computeIfAbsent("key", key -> {
            lock.lock();
            try {
                return 1;
            } finally {
                lock.unlock();
            }
        });
        together(fixed ? () -> locked(lock, load) : load, () -> locked(lock, load));
    }

    @SuppressWarnings("LockNotBeforeTry") // That is the bug.
    private static void missingUnlock(boolean fixed) throws Exception {
        Lock lock = new ReentrantLock();
        var closed = new AtomicBoolean();
        Task use = () -> {
            lock.lock();
            if (closed.get() && !fixed) {
                return;
            }
            lock.unlock();
        };
        together(use, use, () -> closed.set(true));
    }

    static void upgrade(boolean fixed) throws Exception {
        ReadWriteLock lock = new ReentrantReadWriteLock();
        var stale = new AtomicBoolean();
        together(
                () -> stale.set(true),
                () -> locked(fixed ? lock.writeLock() : lock.readLock(), () -> {
                    if (stale.get()) {
                        locked(lock.writeLock(), () -> stale.set(false));
                    }
                }));
    }

    private static void readerBehindWriter(boolean fixed) throws Exception {
        ReadWriteLock lock = new ReentrantReadWriteLock();
        Task read = () -> locked(lock.readLock(), () -> {});
        together(
                () -> locked(lock.readLock(), fixed ? read : () -> together(read)),
                () -> locked(lock.writeLock(), () -> {}));
    }

    private static void stampedTwice(boolean fixed) throws Exception {
        var lock = new StampedLock();
        var dirty = new AtomicBoolean();
        together(
                () -> dirty.set(true),
                () -> locked(lock.asWriteLock(), () -> {
                    if (dirty.get() && !fixed) {
                        locked(lock.asReadLock(), () -> {});
                    }
                }));
    }

    @SuppressWarnings("WaitNotInLoop") // There is only one signal.
    private static void lostSignal(boolean fixed) throws Exception {
        Lock lock = new ReentrantLock();
        Condition changed = lock.newCondition();
        var ready = new AtomicBoolean();
        together(
                () -> {
                    if (!ready.get()) {
                        locked(lock, () -> {
                            if (!fixed || !ready.get()) {
                                changed.await();
                            }
                        });
                    }
                },
                () -> locked(lock, () -> {
                    ready.set(true);
                    changed.signalAll();
                }));
    }

    private static void notifyOne(boolean fixed) throws Exception {
        Object monitor = new Object();
        boolean[] full = {false};
        List<Task> tasks = new ArrayList<>();
        for (boolean puts : List.of(true, true, false, false)) {
            tasks.add(() -> {
                synchronized (monitor) {
                    while (full[0] == puts) {
                        monitor.wait();
                    }
                    full[0] = puts;
                    if (fixed) {
                        monitor.notifyAll();
                    } else {
                        monitor.notify();
                    }
                }
            });
        }
        together(tasks.toArray(Task[]::new));
    }

    private static void nestedMonitor(boolean fixed) throws Exception {
        Object inner = new Object();
        Object outer = fixed ? inner : new Object();
        boolean[] done = {false};
        together(
                () -> {
                    synchronized (outer) {
                        synchronized (inner) {
                            while (!done[0]) {
                                inner.wait();
                            }
                        }
                    }
                },
                () -> {
                    synchronized (outer) {
                        synchronized (inner) {
                            done[0] = true;
                            inner.notifyAll();
                        }
                    }
                });
    }

    private static void sendUnderLock(boolean fixed) throws Exception {
        Lock lock = new ReentrantLock();
        Chan<Integer> updates = Chan.unbuffered();
        Task send = () -> updates.send(1);
        Task update = fixed ? send : () -> locked(lock, send);
        together(update, update, () -> {
            for (int i = 0; i < 2; i++) {
                updates.recv();
                locked(lock, () -> {});
            }
        });
    }

    private static void stopUnderLock(boolean fixed) throws Exception {
        Lock lock = new ReentrantLock();
        Chan<Void> stop = Chan.unbuffered();
        var stopped = new CountDownLatch(1);
        Go.go(() -> {
            while (Select.choose(ofSeconds(1), stop).none()) {
                locked(lock, () -> {});
            }
            stopped.countDown();
        });
        Thread.sleep(3_000);
        locked(lock, () -> {
            stop.close();
            if (!fixed) {
                stopped.await();
            }
        });
        stopped.await();
    }

    private static void permits(boolean fixed) throws Exception {
        var permits = new Semaphore(2);
        Task use = () -> {
            permits.acquire(fixed ? 2 : 1);
            permits.acquire(fixed ? 0 : 1);
            permits.release(2);
        };
        together(use, use);
    }

    private static void poolStarvation(boolean fixed) throws Exception {
        try (ExecutorService pool = Executors.newFixedThreadPool(fixed ? 3 : 2)) {
            Task request = () -> pool.submit(() -> pool.submit(() -> 1).get()).get();
            together(request, request);
        }
    }

    private static void lateRegistration(boolean fixed) throws Exception {
        Map<Integer, CompletableFuture<String>> pending = new ConcurrentHashMap<>();
        Chan<Integer> wire = Chan.buffered(1);
        Go.go(() -> pending.getOrDefault(wire.recv(), new CompletableFuture<>()).complete("reply"));
        var reply = new CompletableFuture<String>();
        if (fixed) {
            pending.put(1, reply);
        }
        wire.send(1);
        pending.put(1, reply);
        assertEquals("reply", reply.get());
    }

    private static void poolLeak(boolean fixed) throws Exception {
        Simulation.allowDelays();
        ExecutorService pool = Executors.newSingleThreadExecutor();
        try {
            pool.submit(() -> 1).get(1, SECONDS);
        } catch (TimeoutException e) {
            if (!fixed) {
                return;
            }
        }
        pool.shutdown();
    }
}
