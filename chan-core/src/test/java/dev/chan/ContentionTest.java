package dev.chan;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.otherwise;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Sweep.Over.LOSSLESS;
import static dev.chan.testing.Sweep.Over.STORING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Effort;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Promises that only traffic can break. These run on one carrier thread too. */
@Tag("stress")
class ContentionTest {
    private static final int ROUNDS = Effort.of(5_000, 200_000);

    @Sweep(STORING)
    void trySendSucceedsWhileFewerAreOutstandingThanTheCapacity(Kind kind, Crew crew) {
        Chan<Integer> chan = kind.open(dropped -> assertNull(dropped, "dropped although there was room"));
        crew.runMany(Math.min(kind.cap(), 4), thread -> {
                    for (int i = 0; i < ROUNDS; i++) {
                        assertEquals(SendResult.SENT, chan.trySend(i));
                        assertInstanceOf(RecvResult.Value.class, chan.tryRecv());
                    }
                })
                .forEach(Job::join);
    }

    @Sweep(STORING)
    void tryRecvAfterOwnSendAlwaysFindsAValue(Chan<Integer> chan, Crew crew) throws Exception {
        Job<Void> other = crew.run(() -> {
            for (int i = 0; i < ROUNDS; i++) {
                chan.trySend(i);
            }
        });
        for (int i = 0; i < ROUNDS; i++) {
            chan.trySend(i); // Whether it was sent or the channel was full, a value is there now.
            assertInstanceOf(RecvResult.Value.class, chan.tryRecv());
        }
        other.join();
    }

    @Sweep
    void lenStaysWithinBounds(Chan<Integer> chan, Crew crew) throws Exception {
        Job<Void> receiver = crew.run(() -> chan.forEach(value -> assertLenWithinBounds(chan)));
        List<Job<Void>> senders = crew.runMany(2, thread -> {
            for (int i = 0; i < ROUNDS / 10; i++) {
                chan.send(i);
                assertLenWithinBounds(chan);
            }
        });
        senders.forEach(Job::join);
        chan.close();
        receiver.join();
    }

    @Sweep
    void otherwiseIsNotTakenWhileAValueMovesBetweenChannels(Crew crew) throws Exception {
        Chan<Integer> left = Chan.buffered(2);
        Chan<Integer> right = Chan.unbounded();
        left.send(1);
        // The mover adds a value before it takes one, and the selector puts back what it took, so one is always there.
        Job<Void> mover = crew.run(() -> {
            for (int i = 0; i < 40 * ROUNDS; i++) {
                right.send(1);
                prioritized(left.onRecv(value -> value), right.onRecv(value -> value));
                left.send(1);
                prioritized(right.onRecv(value -> value), left.onRecv(value -> value));
            }
        });
        // Idle cases stretch each sweep, so that the value often moves in the middle of one.
        List<Case<Boolean>> cases =
                new ArrayList<>(Collections.nCopies(50, Chan.never().onRecv(value -> false)));
        cases.addAll(List.of(left.onRecv(left::sendIfOpen), right.onRecv(right::sendIfOpen), otherwise(() -> false)));
        do {
            for (int i = 0; i < 100; i++) {
                assertTrue(select(cases));
            }
            Await.giveWay();
        } while (!mover.isDone());
        mover.join();
    }

    @Sweep(LOSSLESS)
    void fourTokensSurviveInterruptsAndTimeouts(Chan<Integer> chan, Crew crew) throws Exception {
        Queue<Integer> held = new ConcurrentLinkedQueue<>();
        AtomicInteger passes = new AtomicInteger();
        List<Job<Void>> players = crew.runMany(8, player -> {
            Integer token = player < 4 ? player : null;
            while (passes.incrementAndGet() < ROUNDS / 2) {
                token = pass(chan, token);
            }
            if (token != null) {
                held.add(token);
            }
        });
        while (!players.stream().allMatch(Job::isDone)) {
            players.get(ThreadLocalRandom.current().nextInt(8)).interrupt();
            LockSupport.parkNanos(10_000);
        }
        players.forEach(Job::join);
        held.addAll(drain(chan));
        assertEquals(range(0, 4), held.stream().sorted().toList());
        assertNobodyWaits(chan);
    }

    /** Tries to get rid of the token, or to get one. Returns what the player holds afterwards. */
    private static Integer pass(Chan<Integer> chan, Integer token) {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        Duration timeout = Duration.ofNanos(random.nextInt(50_000));
        try {
            if (random.nextBoolean()) {
                Case<Integer> move = token == null ? chan.onRecv(value -> value) : chan.onSend(token, () -> null);
                return select(move, onTimeout(timeout, () -> token));
            }
            if (token != null) {
                return chan.trySend(token, timeout) == SendResult.SENT ? null : token;
            }
            return chan.tryRecv(timeout) instanceof RecvResult.Value<Integer>(Integer value) ? value : null;
        } catch (InterruptedException interrupted) {
            return token;
        }
    }

    /** Each burst of traffic waits for a beat, so receivers that kept their carriers while blocked would hang the test. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 16})
    void twoThousandVirtualThreadsFinishBesideAHeartbeat(int cap) {
        Chan<Integer> chan = Chan.buffered(cap);
        List<Chan<Void>> beats =
                Stream.generate(Chan::<Void>unbuffered).limit(5).toList();
        LongAdder received = new LongAdder();
        try (Crew crew = Crew.virtual()) {
            List<Job<Void>> receivers = crew.runMany(1_000, thread -> chan.forEach(value -> received.increment()));
            List<Job<Void>> senders = crew.runMany(1_000, thread -> {
                for (Chan<Void> beat : beats) {
                    beat.recvOrNull();
                    for (int i = 0; i < 10; i++) {
                        chan.send(i);
                    }
                }
            });
            crew.run(() -> {
                for (Chan<Void> beat : beats) {
                    Thread.sleep(MOMENT);
                    beat.close();
                }
            });
            senders.forEach(Job::join);
            chan.close();
            receivers.forEach(Job::join);
        }
        assertEquals(1_000 * 5 * 10, received.sum());
    }

    /** The traffic stops only when the heartbeat says so, and the JDK's scheduler alone would never get round to it. */
    @ParameterizedTest
    @CsvSource({"0, 1", "100, 1", "0, 1000", "1, 1000", "100, 1000"})
    void endlessTrafficStarvesNoHeartbeat(int cap, int pairs) {
        Chan<Integer> chan = Chan.buffered(cap);
        try (Crew crew = Crew.virtual()) {
            List<Job<Void>> receivers = crew.runMany(pairs, thread -> chan.forEach(value -> {}));
            List<Job<Void>> senders = crew.runMany(
                    pairs,
                    thread -> assertThrows(ChanClosedException.class, () -> {
                        while (true) {
                            chan.send(thread);
                        }
                    }));
            closeAfterThreeBeats(chan, crew);
            senders.forEach(Job::join);
            receivers.forEach(Job::join);
        }
    }

    /** Here nobody spins: someone is always queued, or the select is too wide. */
    @ParameterizedTest
    @CsvSource({"4, 1", "0, 40"})
    void endlessParkingStarvesNoHeartbeat(int cap, int width) {
        Chan<Integer> chan = Chan.buffered(cap);
        var takes = Collections.nCopies(width, chan.<Integer>onRecv(token -> token));
        var puts = Collections.nCopies(width, chan.<Integer>onSend(1, () -> 1));
        try (Crew crew = Crew.virtual()) {
            List<Job<Void>> players = crew.runMany(
                    8,
                    thread -> assertThrows(ChanClosedException.class, () -> {
                        while (true) {
                            if (width == 1) {
                                chan.send(chan.recv());
                            } else {
                                select(takes);
                                select(puts);
                            }
                        }
                    }));
            Await.until("all are queued", () -> chan.stats().blockedReceivers() == 8 * width);
            crew.run(() -> chan.send(1)).join();
            closeAfterThreeBeats(chan, crew);
            players.forEach(Job::join);
        }
    }

    private static void closeAfterThreeBeats(Chan<?> chan, Crew crew) {
        try (chan) {
            crew.run(() -> {
                        for (int beat = 0; beat < 3; beat++) {
                            Thread.sleep(MOMENT);
                        }
                    })
                    .join();
        }
    }

    private static void assertLenWithinBounds(Chan<?> chan) {
        int len = chan.len();
        int reported = chan.stats().len();
        assertTrue(Math.min(len, reported) >= 0 && Math.max(len, reported) <= chan.cap(), () -> len + ", " + reported);
    }
}
