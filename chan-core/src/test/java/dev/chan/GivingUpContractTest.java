package dev.chan;

import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.assertUsable;
import static dev.chan.testing.Chans.assertValue;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.hugeDurations;
import static dev.chan.testing.Chans.offer;
import static dev.chan.testing.Chans.spentDurations;
import static dev.chan.testing.Sweep.Over.BLOCKING;
import static dev.chan.testing.Sweep.Over.STORING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.function.ThrowingSupplier;

/** An operation that is interrupted or times out has happened wholly or not at all. */
class GivingUpContractTest {
    @Sweep(BLOCKING)
    void interruptedSendDeliversNothing(Chan<Integer> chan, Crew crew) {
        List<Integer> values = fill(chan);
        for (Ways.Send send : Ways.Send.values()) {
            assertInterruptible(crew.blockSending(chan, () -> flagAfterInterrupt(() -> send.to(chan, -1))));
            assertNobodyWaits(chan);
        }
        assertEquals(values, drain(chan));
        assertUsable(crew, chan);
    }

    @Sweep
    void interruptedReceiveTakesNothing(Chan<Integer> chan, Crew crew) {
        for (Ways.Recv recv : Ways.Recv.values()) {
            assertInterruptible(crew.blockReceiving(chan, () -> flagAfterInterrupt(() -> recv.from(chan))));
            assertNobodyWaits(chan);
            offer(crew, chan, 1);
            assertEquals(List.of(1), drain(chan));
        }
    }

    @Sweep
    void sendChecksTheFlagOnEntry(Chan<Integer> chan, Crew crew) throws Exception {
        Job<Integer> receiver = crew.blockReceiving(chan, chan::recv);
        for (Ways.Send send : Ways.Send.values()) {
            Thread.currentThread().interrupt();
            assertFalse(flagAfterInterrupt(() -> send.to(chan, -1)), send.name());
        }
        chan.send(1);
        assertEquals(1, receiver.join());
    }

    @Sweep
    void receiveChecksTheFlagOnEntry(Chan<Integer> chan, Crew crew) {
        offer(crew, chan, 1);
        for (Ways.Recv recv : Ways.Recv.values()) {
            Thread.currentThread().interrupt();
            assertFalse(flagAfterInterrupt(() -> recv.from(chan)), recv.name());
        }
        assertEquals(List.of(1), drain(chan));
    }

    @Sweep(STORING)
    void operationsThatNeverWaitLeaveTheFlagAlone(Chan<Integer> chan) {
        Thread.currentThread().interrupt();
        assertEquals(SendResult.SENT, chan.trySend(1));
        assertValue(1, chan.tryRecv());
        assertEmpty(chan.tryRecv());
        chan.close();
        assertTrue(Thread.interrupted());
    }

    @Sweep
    void receiveThatCompletedAsAnInterruptArrivedReturnsWithTheFlagSet(Chan<Integer> chan, Crew crew) throws Exception {
        for (Ways.Recv recv : Ways.Recv.values()) {
            AtomicBoolean interrupted = new AtomicBoolean();
            Job<Integer> receiver = crew.blockReceiving(chan, () -> keepingFlag(interrupted, () -> recv.from(chan)));
            chan.send(1);
            receiver.interrupt();
            interrupted.set(true);
            assertEquals(1, receiver.join());
        }
    }

    @Sweep(BLOCKING)
    void sendThatCompletedAsAnInterruptArrivedReturnsWithTheFlagSet(Chan<Integer> chan, Crew crew) throws Exception {
        fill(chan);
        for (Ways.Send send : Ways.Send.values()) {
            AtomicBoolean interrupted = new AtomicBoolean();
            Job<Integer> sender = crew.blockSending(chan, () -> keepingFlag(interrupted, () -> send.to(chan, 1)));
            chan.recv();
            sender.interrupt();
            interrupted.set(true);
            sender.join();
            assertEquals(chan.cap(), chan.len());
        }
    }

    @Sweep
    void iteratorsAndStreamsKeepTheFlagAndCancel(Chan<Integer> chan, Crew crew) {
        List<Executable> loops =
                List.of(() -> chan.forEach(value -> {}), () -> chan.stream().forEach(value -> {}));
        for (Executable loop : loops) {
            Job<Boolean> reader = crew.blockReceiving(chan, () -> {
                assertThrows(CancellationException.class, loop);
                return Thread.interrupted();
            });
            reader.interrupt();
            assertTrue(reader.join());
        }
        assertUsable(crew, chan);
    }

    @Sweep(BLOCKING)
    void timedOutSendDeliversNothing(Chan<Integer> chan, Crew crew) throws Exception {
        List<Integer> values = fill(chan);
        long start = System.nanoTime();
        assertEquals(SendResult.FULL, chan.trySend(-1, MOMENT));
        assertTrue(System.nanoTime() - start >= MOMENT.toNanos(), "gave up early");
        assertEquals(values, drain(chan));
        assertUsable(crew, chan);
    }

    @Sweep
    void timedOutReceiveTakesNothing(Chan<Integer> chan, Crew crew) throws Exception {
        long start = System.nanoTime();
        assertEmpty(chan.tryRecv(MOMENT));
        assertTrue(System.nanoTime() - start >= MOMENT.toNanos(), "gave up early");
        assertUsable(crew, chan);
    }

    @Sweep
    void zeroOrNegativeTimeoutStillTriesOnce(Kind kind, Chan<Integer> chan, Crew crew) throws Exception {
        for (Duration spent : spentDurations()) {
            assertEmpty(chan.tryRecv(spent));
            offer(crew, chan, 1);
            assertValue(1, chan.tryRecv(spent));

            Job<Integer> receiver = crew.blockReceiving(chan, chan::recv);
            assertEquals(SendResult.SENT, chan.trySend(2, spent));
            assertEquals(2, receiver.join());
            if (kind.blocksSenders()) {
                List<Integer> values = fill(chan);
                assertEquals(SendResult.FULL, chan.trySend(3, spent));
                assertEquals(values, drain(chan));
            }
        }
    }

    @Sweep
    void hugeTimeoutWaitsToReceive(Chan<Integer> chan, Crew crew) throws Exception {
        for (Duration huge : hugeDurations()) {
            Job<RecvResult<Integer>> receiver = crew.park(() -> chan.tryRecv(huge));
            chan.send(1);
            assertValue(1, receiver.join());
        }
    }

    @Sweep(BLOCKING)
    void hugeTimeoutWaitsToSend(Chan<Integer> chan, Crew crew) throws Exception {
        fill(chan);
        for (Duration huge : hugeDurations()) {
            Job<SendResult> sender = crew.park(() -> chan.trySend(1, huge));
            chan.recv();
            assertEquals(SendResult.SENT, sender.join());
        }
    }

    private static void assertInterruptible(Job<Boolean> job) {
        job.interrupt();
        assertFalse(job.join(), "InterruptedException leaves the flag clear");
    }

    private static boolean flagAfterInterrupt(Executable operation) {
        assertThrows(InterruptedException.class, operation);
        return Thread.interrupted();
    }

    private static <T> T keepingFlag(AtomicBoolean interrupted, ThrowingSupplier<T> operation) throws Throwable {
        T result = operation.get();
        Await.until("the interrupt is sent", interrupted::get);
        assertTrue(Thread.interrupted(), "the interrupt was swallowed");
        return result;
    }
}
