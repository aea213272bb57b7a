package dev.chan.bench.programs;

import static dev.chan.bench.programs.Everyday.UNITS;
import static dev.chan.bench.programs.Program.check;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** What the JVM itself takes for three shapes, with bare virtual threads that park, and no library. */
final class Floors {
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
