package dev.chan.bench.programs;

import static dev.chan.bench.programs.Everyday.UNITS;
import static dev.chan.bench.programs.Program.check;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** What the JVM itself takes for a few shapes, with bare threads and no library. */
final class Floors {
    private static final int LOOKS_PER_YIELD = 256;

    private Floors() {}

    static Program spawn(int crowd) {
        return onVirtualThread(UNITS * crowd, units -> {
            var ended = new CountDownLatch(units);
            for (int i = 0; i < units; i++) {
                Thread.startVirtualThread(ended::countDown);
            }
            ended.await();
        });
    }

    static Program daisy(int crowd) {
        return onVirtualThread(UNITS * crowd, units -> {
            var first = new Slot();
            Slot last = first;
            for (int i = 0; i < units; i++) {
                Slot in = last;
                Slot out = new Slot();
                Thread.startVirtualThread(() -> out.put(in.take() + 1));
                last = out;
            }
            first.put(0);
            check(units, last.take());
        });
    }

    /** A unit is one hand-off. A crowd is that many pairs. */
    static Program pingPong(int crowd) {
        int trips = UNITS / 2 / crowd;
        return onVirtualThread(2 * trips * crowd, units -> {
            var ended = new CountDownLatch(crowd);
            for (int pair = 0; pair < crowd; pair++) {
                var ping = new Slot();
                var pong = new Slot();
                Thread.startVirtualThread(() -> {
                    for (int i = 0; i < trips; i++) {
                        pong.put(ping.take());
                    }
                });
                Thread.startVirtualThread(() -> {
                    for (int i = 0; i < trips; i++) {
                        ping.put(i);
                        pong.take();
                    }
                    ended.countDown();
                });
            }
            ended.await();
        });
    }

    /** Two threads take turns at one word, and never park. A unit is one turn, so this is how far apart the cores are. */
    static Program spinning() {
        return () -> {
            var turn = new AtomicInteger();
            Thread other = Thread.ofPlatform().start(() -> takeTurns(turn, 1));
            takeTurns(turn, 0);
            other.join();
            return UNITS;
        };
    }

    @SuppressWarnings("ThreadPriorityCheck") // The yield is for a machine with one core.
    private static void takeTurns(AtomicInteger turn, int first) {
        for (int own = first; own < UNITS; own += 2) {
            for (int looks = 1; turn.get() != own; looks++) {
                Thread.onSpinWait();
                if (looks % LOOKS_PER_YIELD == 0) {
                    Thread.yield();
                }
            }
            turn.set(own + 1);
        }
    }

    private interface Body {
        void run(int units) throws InterruptedException;
    }

    /** A run's main is a virtual thread too, and those start others more cheaply than a platform thread does. */
    private static Program onVirtualThread(int units, Body body) {
        return () -> {
            var main = new FutureTask<>(() -> {
                body.run(units);
                return units;
            });
            Thread.startVirtualThread(main);
            return main.get();
        };
    }

    /** Holds one number that is not negative, for one taker. It must be empty when the next is put. */
    private static final class Slot {
        private static final int EMPTY = -1;

        // Each side writes its own field and then reads the other's, so at least one sees the other.
        private volatile int value = EMPTY;
        private volatile @Nullable Thread taker;

        void put(int number) {
            value = number;
            LockSupport.unpark(taker);
        }

        int take() {
            taker = Thread.currentThread();
            while (value == EMPTY) {
                LockSupport.park();
            }
            int number = value;
            value = EMPTY;
            return number;
        }
    }
}
