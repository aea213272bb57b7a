package dev.chan;

import static dev.chan.Select.choose;
import static dev.chan.Select.tryChoose;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.internal.park.WaitState;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.testing.Await;
import dev.chan.testing.OwnJvm;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** What must hold when one thread can keep the only carrier, as in a container with one processor. */
class OneCarrierTest {
    private static final String ONE_CARRIER = "-Djdk.virtualThreadScheduler.parallelism=1";

    @Test
    void aSenderThatNeverWaitsStarvesNeitherItsReaderNorASleeper() throws Exception {
        OwnJvm.assertSucceeds(EndlessSends.class, ONE_CARRIER);
    }

    @Test
    void ofTheTimersThatFellDueMeanwhileTheEarliestWins() throws Exception {
        OwnJvm.assertSucceeds(DueTogether.class, ONE_CARRIER);
    }

    static final class EndlessSends {
        private interface Way {
            void send(Chan<Integer> chan) throws InterruptedException;
        }

        public static void main(String[] args) throws InterruptedException {
            List<Supplier<Chan<Integer>>> kinds = List.of(
                    () -> Chan.sliding(1, dropped -> {}), () -> Chan.dropping(4, dropped -> {}), Chan::unbounded);
            for (Supplier<Chan<Integer>> kind : kinds) {
                check(kind.get(), chan -> chan.send(1));
                check(kind.get(), chan -> chan.trySend(1));
                check(kind.get(), chan -> chan.sendBatch(List.of(1, 2)));
                check(kind.get(), chan -> choose(chan.sending(1), Chan.never()));
            }
            check(Chan.unbuffered(), chan -> chan.trySend(1));
            check(Chan.buffered(1), chan -> tryChoose(chan.sending(1)));
            Chan<Boolean> lock = Chan.buffered(1);
            check(Chan.buffered(3), chan -> {
                lock.send(true);
                if (chan.len() == 0) {
                    chan.send(1);
                }
                lock.recv();
            });
        }

        private static void check(Chan<Integer> chan, Way way) throws InterruptedException {
            Thread sender = Go.go(() -> {
                while (!Thread.currentThread().isInterrupted()) {
                    way.send(chan);
                }
            });
            Go.go(() -> {
                        for (int i = 0; i < 3; i++) {
                            chan.recv();
                            Thread.sleep(1);
                        }
                    })
                    .join();
            sender.interrupt();
            sender.join();
        }
    }

    static final class DueTogether {
        private static final Duration HOUR = Duration.ofHours(1);

        public static void main(String[] args) throws Exception {
            // The promise is for selects that were blocked before anything fell due, and a cold JVM may need longer.
            Duration soon = Duration.ofMillis(200);
            while (!checkIfAllBlockWithin(soon)) {
                soon = soon.multipliedBy(2);
            }
        }

        /** Starts all at once, before one thread that keeps the carrier until every deadline has passed. */
        private static boolean checkIfAllBlockWithin(Duration soon) throws InterruptedException {
            Duration later = soon.multipliedBy(2);
            long start = System.nanoTime();
            Chan<String> wrong = Chan.unbounded();
            var waiting = new CountDownLatch(1);
            List<Thread> selects = new ArrayList<>();
            for (int round = 0; round < 10; round++) {
                selects.add(expect(wrong, "timers", () -> {
                    RecvChan<Instant> early = Time.after(soon);
                    return choose(Time.after(later), early, Time.ticker(later).chan())
                            .received(early);
                }));
                selects.add(expect(
                        wrong,
                        "a timer and a later timeout",
                        () -> !choose(later, Time.after(soon)).none()));
                selects.add(expect(
                        wrong,
                        "a timeout and a later timer",
                        () -> choose(soon, Time.after(HOUR), Time.after(later.plus(later)))
                                .none()));
                selects.add(expect(wrong, "a timer and a later deadline", () -> {
                    RecvChan<Instant> early = Time.after(soon);
                    try (Context late = Context.background().withTimeout(later)) {
                        return choose(late.done(), early).received(early);
                    }
                }));
                selects.add(expect(wrong, "a deadline and a later timer", () -> {
                    try (Context early = Context.background().withTimeout(soon)) {
                        return choose(Time.after(later.plus(later)), early.done())
                                .closed(early.done());
                    }
                }));
            }
            Await.until("all are blocked, or too late", () -> selects.stream().allMatch(DueTogether::isAtRest));
            boolean inTime = System.nanoTime() - start < soon.toNanos();
            Thread hog = Go.go(() -> {
                while (waiting.getCount() > 0) {
                    Thread.onSpinWait();
                }
            });
            Thread.sleep(later.multipliedBy(3));
            waiting.countDown();
            hog.join();
            for (Thread select : selects) {
                select.join();
            }
            wrong.close();
            if (inTime) {
                assertEquals(List.of(), wrong.stream().toList());
            }
            return inTime;
        }

        private static boolean isAtRest(Thread select) {
            return LockSupport.getBlocker(select) instanceof WaitState || !select.isAlive();
        }

        private static Thread expect(Chan<String> wrong, String what, Callable<Boolean> earliestWon) {
            return Go.go(() -> {
                if (!earliestWon.call()) {
                    wrong.send(what);
                }
            });
        }
    }
}
