package dev.chan;

import static dev.chan.Select.otherwise;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.HOUR;
import static dev.chan.testing.Chans.assertClosed;
import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Sweep.Over.BLOCKING;
import static dev.chan.testing.Sweep.Over.LOSSLESS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Effort;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.function.Executable;

/** Closing, cleanly and with a cause, on every kind of channel. */
class CloseContractTest {
    private final IOException cause = new IOException("disk full");

    @Sweep
    void bufferedValuesOutliveClose(Kind kind) throws Exception {
        for (Ways.Recv recv : Ways.Recv.values()) {
            Chan<Integer> chan = kind.open();
            List<Integer> values = fill(chan);
            chan.close();
            assertTrue(chan.isClosed());
            assertEquals(new ChanStats(values.size(), kind.cap(), 0, 0, true), chan.stats());
            for (int value : values) {
                assertEquals(value, recv.from(chan));
            }
            assertNull(assertThrows(ChanClosedException.class, () -> recv.from(chan))
                    .getCause());
        }
    }

    @Sweep
    void cleanEndLooksClean(Chan<Integer> chan) throws Exception {
        chan.close();
        assertNull(chan.recvOrNull());
        assertClosed(null, chan.tryRecv());
        assertClosed(null, chan.tryRecv(HOUR));
        assertEquals(0, chan.recvBatch(new ArrayList<>(), 5));
        assertFalse(chan.iterator().hasNext());
        assertEquals(List.of(), chan.stream().toList());
        assertEquals("closed", select(chan.onRecv(value -> "value", () -> "closed")));
        assertInstanceOf(RuntimeException.class, assertThrows(ChanClosedException.class, chan::recv));
    }

    @Sweep
    void laterSendersFailWhetherOrNotThereIsRoom(Chan<Integer> empty, Chan<Integer> full) throws Exception {
        List<Integer> values = fill(full);
        for (Chan<Integer> chan : List.of(empty, full)) {
            chan.close();
            for (Ways.Send send : Ways.Send.values()) {
                assertThrows(ChanClosedException.class, () -> send.to(chan, -1), send.name());
            }
            assertFalse(chan.sendIfOpen(-1));
            assertEquals(SendResult.CLOSED, chan.trySend(-1));
            assertEquals(SendResult.CLOSED, chan.trySend(-1, HOUR));
        }
        assertEquals(List.of(), drain(empty));
        assertEquals(values, drain(full));
    }

    @Sweep(BLOCKING)
    void blockedSendersFailWithTheirValuesUndelivered(Chan<Integer> chan, Crew crew) {
        List<Integer> values = fill(chan);
        List<Job<Integer>> senders = Stream.of(Ways.Send.values())
                .map(send -> crew.blockSending(chan, () -> send.to(chan, -1)))
                .toList();
        chan.close();
        assertEquals(values, drain(chan));
        senders.forEach(sender -> sender.joinFailure(ChanClosedException.class));
        assertNobodyWaits(chan);
    }

    @Sweep
    void closeWakesEveryBlockedReceiver(Chan<Integer> chan, Crew crew) {
        List<Job<Integer>> receivers = blockEveryWayOfReceiving(chan, crew);
        chan.close();
        receivers.forEach(receiver ->
                assertNull(receiver.joinFailure(ChanClosedException.class).getCause()));
        assertNobodyWaits(chan);
    }

    @Sweep
    void failureReachesEveryBlockedReceiver(Chan<Integer> chan, Crew crew) {
        List<Job<Integer>> receivers = blockEveryWayOfReceiving(chan, crew);
        assertTrue(chan.fail(cause));
        receivers.forEach(receiver -> assertSame(
                cause, receiver.joinFailure(ChanClosedException.class).getCause()));
    }

    @Sweep(BLOCKING)
    void failureReachesSenders(Chan<Integer> chan, Crew crew) {
        fill(chan);
        Job<Integer> sender = crew.blockSender(chan, -1);
        chan.fail(cause);
        assertSame(cause, sender.joinFailure(ChanClosedException.class).getCause());
        assertFailed(() -> chan.send(-1));
    }

    @Sweep
    void failureNeverLooksLikeACleanEnd(Chan<Integer> chan) throws Exception {
        List<Integer> values = fill(chan);
        assertTrue(chan.fail(cause));
        assertTrue(chan.isClosed());
        assertEquals(values, drain(chan));
        assertFailed(chan::recv);
        assertFailed(chan::recvOrNull);
        assertFailed(() -> chan.recvBatch(new ArrayList<>(), 5));
        assertFailed(() -> chan.iterator().hasNext());
        assertFailed(() -> chan.stream().forEach(value -> {}));
        assertFailed(() -> select(chan.onRecv(value -> value)));
        assertFailed(() -> select(chan.onRecv(value -> value, () -> -1), otherwise(() -> -2)));
        assertClosed(cause, chan.tryRecv());
        assertClosed(cause, chan.tryRecv(HOUR));
    }

    @Sweep
    void firstCloseDecides(Chan<Integer> closed, Chan<Integer> failed) {
        closed.closeOrThrow();
        failed.fail(cause);
        for (Chan<Integer> chan : List.of(closed, failed)) {
            chan.close();
            assertFalse(chan.fail(new IOException("too late")));
            assertThrows(ChanClosedException.class, chan::closeOrThrow);
        }
        assertClosed(null, closed.tryRecv());
        assertClosed(cause, failed.tryRecv());
    }

    @Sweep
    void sendRacingCloseIsReceivedOrFailsButNotBoth(Kind kind, Crew crew) {
        for (int round = 0; round < Effort.of(20, 500); round++) {
            Chan<Integer> chan = kind.open();
            Job<Boolean> sender = crew.call(() -> chan.sendIfOpen(1));
            crew.run(chan::close);
            List<Integer> received = chan.stream().toList();
            assertEquals(sender.join() ? List.of(1) : List.of(), received);
        }
    }

    @Sweep(LOSSLESS)
    void pollerSeesAllEightValuesBeforeClosed(Kind kind, Crew crew) throws Exception {
        for (int round = 0; round < Effort.of(5, 200); round++) {
            Chan<Integer> chan = kind.open();
            AtomicInteger sending = new AtomicInteger(4);
            crew.runMany(4, sender -> {
                chan.send(2 * sender);
                chan.send(2 * sender + 1);
                if (sending.decrementAndGet() == 0) {
                    chan.close();
                }
            });
            assertEquals(range(0, 8), pollToTheEnd(chan).stream().sorted().toList());
        }
    }

    private static List<Integer> pollToTheEnd(Chan<Integer> chan) throws InterruptedException {
        List<Integer> values = new ArrayList<>();
        while (true) {
            switch (chan.tryRecv()) {
                case RecvResult.Value<Integer>(Integer value) -> values.add(value);
                case RecvResult.Empty<Integer>() -> Await.giveWay();
                case RecvResult.Closed<Integer> closed -> {
                    assertNull(closed.cause());
                    return values;
                }
            }
        }
    }

    private static List<Job<Integer>> blockEveryWayOfReceiving(Chan<Integer> chan, Crew crew) {
        return Stream.of(Ways.Recv.values())
                .map(recv -> crew.blockReceiving(chan, () -> recv.from(chan)))
                .toList();
    }

    private void assertFailed(Executable operation) {
        assertSame(cause, assertThrows(ChanClosedException.class, operation).getCause());
    }
}
