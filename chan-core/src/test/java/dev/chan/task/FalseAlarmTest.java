package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static dev.chan.task.Probes.runWatchedEagerly;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Select;
import dev.chan.Ticker;
import dev.chan.Time;
import dev.chan.interop.Flows;
import dev.chan.interop.Futures;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.SubmissionPublisher;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Programs that are alive, under a detector that looks thousands of times a second. The delays here wait for nothing:
 * they are the time that the detector gets to make a mistake.
 */
@Timeout(300)
class FalseAlarmTest {
    private static final Duration A_WHILE = Duration.ofMillis(60);
    private static final int SCALE = Boolean.getBoolean("chan.long") ? 100 : 1;

    private final Chan<Integer> answers = Chan.unbuffered();

    @Test
    void undeclaredOutsideThreadDoesRaiseTheAlarm() {
        assertThrows(DeadlockException.class, () -> runWatchedEagerly(answers::recv));
    }

    @Test
    void taskInTheCommonPoolIsAlive() throws Exception {
        runWatchedEagerly(() -> {
            var unused = ForkJoinPool.commonPool().submit(() -> {
                Thread.sleep(A_WHILE);
                return answers.sendIfOpen(42);
            });
            assertEquals(42, answers.recv());
        });
    }

    @Test
    void sleepIsAlive() throws Exception {
        assertAnswerFollows(() -> Thread.sleep(A_WHILE));
    }

    @Test
    void computationIsAlive() throws Exception {
        assertAnswerFollows(() -> {
            long start = System.nanoTime();
            while (System.nanoTime() - start < A_WHILE.toNanos()) {
                Thread.onSpinWait();
            }
        });
    }

    @Test
    void inputIsAlive() throws Exception {
        try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            later(() -> new Socket(server.getInetAddress(), server.getLocalPort()).close());
            assertAnswerFollows(() -> server.accept().close());
        }
    }

    @Test
    void otherKindsOfWaitAreAlive() throws Exception {
        var latch = new CountDownLatch(1);
        later(latch::countDown);
        assertAnswerFollows(latch::await);
    }

    @Test
    void timersAndTimeoutsAreAlive() throws Exception {
        assertAnswerFollows(() -> {
            Time.after(A_WHILE).recv();
            Ticker ticker = Time.ticker(A_WHILE.dividedBy(2));
            ticker.chan().recv();
            ticker.chan().recv();
            Chan.never().tryRecv(A_WHILE);
            Select.select(Select.onTimeout(A_WHILE, () -> true));
        });
    }

    @Test
    void ownDeadlineIsAlive() throws Exception {
        assertAnswerFollows(
                () -> Context.background().withTimeout(A_WHILE).done().recvOrNull());
    }

    @Test
    void deadlineInheritedFromOutsideTheRunIsAlive() throws Exception {
        Context outside = Context.background().withTimeout(A_WHILE).withCancel();
        assertAnswerFollows(() -> outside.withCancel().done().recvOrNull());
    }

    @Test
    void declaredChannelsAreAlive() throws Exception {
        Chan<Integer> in = Chan.unbuffered();
        Chan<Integer> out = Chan.unbuffered();
        later(() -> {
            in.send(1);
            Thread.sleep(A_WHILE);
            out.recv();
        });
        assertAnswerFollows(() -> Go.drainedFromOutside(out.sendOnly())
                .send(Go.fedFromOutside(in.recvOnly()).recv()));
    }

    @Test
    void runThatExpectsOutsideThreadsIsAlive() throws Exception {
        later(() -> answers.send(42));
        runWatchedEagerly(() -> {
            Go.expectOutsideThreads();
            assertEquals(42, answers.recv());
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void plainThreadStartedInTheRunIsAliveAndSoIsItsChild(boolean virtual) throws Exception {
        Thread.Builder builder = virtual ? Thread.ofVirtual() : Thread.ofPlatform();
        runWatchedEagerly(() -> {
            builder.start(() -> later(() -> answers.send(42)));
            assertEquals(42, answers.recv());
        });
    }

    @Test
    void outerRunMayServeAnInnerOne() throws Exception {
        runWatchedEagerly(() -> {
            Go.go(() -> {
                Thread.sleep(A_WHILE);
                answers.send(42);
            });
            Go.run(() -> assertEquals(42, answers.recv()));
        });
    }

    @Test
    void innerRunKeepsTheOuterOneAlive() throws Exception {
        assertAnswerFollows(() -> Go.run(() -> Thread.sleep(A_WHILE)));
    }

    @Test
    void tasksOfAGroupFromOutsideTheRunAreAlive() throws Exception {
        try (var full = new WaitGroup(1);
                var busy = new WaitGroup()) {
            full.go(() -> Thread.sleep(A_WHILE));
            busy.go(() -> Thread.sleep(A_WHILE.multipliedBy(2)));
            assertAnswerFollows(() -> {
                full.go(() -> {});
                full.await();
                busy.await();
            });
        }
    }

    @Test
    void bridgesMadeOutsideTheRunAreAlive() throws Exception {
        var future = new CompletableFuture<Integer>();
        var publisher = new SubmissionPublisher<Integer>();
        Chan<Integer> published = Chan.unbuffered();
        RecvChan<Integer> result = Futures.toChan(future);
        RecvChan<Integer> subscribed = Flows.fromPublisher(Context.background(), publisher, 1);
        var ofChannel = Flows.toPublisher(published);
        later(() -> {
            future.complete(1);
            Thread.sleep(A_WHILE);
            publisher.close();
            Thread.sleep(A_WHILE);
            Flows.fromPublisher(Context.background(), ofChannel, 1).forEach(value -> {});
        });
        assertAnswerFollows(() -> {
            result.recv();
            subscribed.recvOrNull();
            published.send(1);
            published.close();
        });
    }

    /** One token is all that is ever awake, so nearly every look finds each goroutine stuck in its turn. */
    @Test
    void wakeUpsInFlightAreAlive() throws Exception {
        int laps = 1_500 * SCALE;
        inParallelRuns(run -> {
            Chan<Integer> head = Chan.unbuffered();
            Chan<Integer> tail = head;
            for (int i = 0; i < 20; i++) {
                Chan<Integer> in = tail;
                Chan<Integer> out = Chan.buffered(i % 2);
                Go.go(() -> {
                    for (int token : in) {
                        out.send(token + 1);
                    }
                });
                tail = out;
            }
            for (int lap = 0; lap < laps; lap++) {
                head.send(0);
                assertEquals(20, tail.recv());
            }
        });
    }

    /** All that lasts is stuck in one wait, while the only one awake keeps handing over to a new goroutine. */
    @Test
    void relayOfShortLivedGoroutinesIsAlive() throws Exception {
        inParallelRuns(run -> {
            Chan<Integer> finish = Chan.unbuffered();
            for (int i = 0; i < 50; i++) {
                Go.go(Probes::blockForEver);
            }
            relay(10_000 * SCALE, finish);
            assertEquals(0, finish.recv());
        });
    }

    @Test
    void randomMixOfWaitsIsAlive() throws Exception {
        long seed = new Random().nextLong();
        try {
            inParallelRuns(run -> {
                Random random = new Random(seed + run);
                for (int step = 0; step < 300 * SCALE; step++) {
                    handOverOnce(random.nextInt(6), Duration.ofNanos(1 + random.nextInt(300_000)));
                }
            });
        } catch (TaskFailedException e) {
            throw new AssertionError("failed with seed " + seed, e);
        }
    }

    private static void handOverOnce(int way, Duration delay) throws Exception {
        Chan<Integer> channel = Chan.unbuffered();
        switch (way) {
            case 0 -> {
                Go.go(() -> {
                    Time.after(delay).recv();
                    channel.close();
                });
                channel.recvOrNull();
            }
            case 1 ->
                Context.background().withTimeout(delay).withCancel().done().recvOrNull();
            case 2 -> {
                Thread waiter = Go.go(() -> {
                    try (channel) {
                        blockForEver();
                    }
                });
                Thread.sleep(delay);
                waiter.interrupt();
                channel.recvOrNull();
            }
            case 3 -> {
                try (var group = new WaitGroup(2)) {
                    for (int i = 0; i < 3; i++) {
                        group.go(() -> channel.send(1));
                        group.go(channel::recv);
                    }
                    group.await();
                }
            }
            case 4 -> {
                try (var group = new WaitGroup()) {
                    group.go(Probes::blockForEver);
                }
            }
            default -> {
                Go.go(() -> channel.send(1));
                Go.run(channel::recv);
            }
        }
    }

    private static void relay(int legs, Chan<Integer> finish) {
        Go.go(legs == 0 ? () -> finish.send(legs) : () -> relay(legs - 1, finish));
    }

    private interface Program {
        void run(int number) throws Exception;
    }

    private static void inParallelRuns(Program program) throws InterruptedException {
        try (var runs = new WaitGroup()) {
            for (int i = 0; i < 3; i++) {
                int number = i;
                // On a platform thread the detector looks while the goroutines run, and not only between their turns.
                var run = new FutureTask<Boolean>(() -> {
                    runWatchedEagerly(() -> program.run(number));
                    return true;
                });
                Thread.ofPlatform().daemon().start(run);
                runs.go(run::get);
            }
            runs.await();
        }
    }

    /** Main is stuck for as long as another goroutine is in the given wait. */
    private void assertAnswerFollows(Task wait) throws InterruptedException {
        runWatchedEagerly(() -> {
            Go.go(() -> {
                wait.run();
                answers.send(42);
            });
            assertEquals(42, answers.recv());
        });
    }

    /** Acts on a plain thread, after a while. */
    private static void later(Task action) {
        Thread.ofPlatform().daemon().start(new FutureTask<>(() -> {
            Thread.sleep(A_WHILE);
            action.run();
            return true;
        }));
    }
}
