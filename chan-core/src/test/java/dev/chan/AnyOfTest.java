package dev.chan;

import static dev.chan.testing.Chans.assertClosed;
import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.assertValue;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.offer;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Sweep.Over.BLOCKING;
import static dev.chan.testing.Sweep.Over.STORING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import java.io.IOException;
import java.util.List;

/** Receiving from, and sending to, any one of a list of channels. */
class AnyOfTest {
    @Sweep
    void recvSaysWhichChannelItWas(Kind kind, Crew crew) throws Exception {
        List<Chan<String>> chans = three(kind);
        assertEmpty(AnyOf.tryRecv(chans));
        for (int i = 0; i < 3; i++) {
            offer(crew, chans.get(i), "ready");
            assertValue(new AnyOf.Received<>(i, "ready"), AnyOf.tryRecv(chans));

            Job<AnyOf.Received<String>> receiver = crew.park(() -> AnyOf.recv(chans));
            chans.get(i).send("awaited");
            assertEquals(new AnyOf.Received<>(i, "awaited"), receiver.join());
            chans.forEach(chan -> assertNobodyWaits(chan));
        }
    }

    @Sweep(BLOCKING)
    void sendSaysWhichChannelItWas(Kind kind, Crew crew) throws Exception {
        List<Chan<Integer>> chans = three(kind);
        chans.forEach(chan -> fill(chan));
        assertEquals(-1, AnyOf.trySend(chans, -1));
        for (int i = 0; i < 3; i++) {
            Job<Integer> sender = crew.park(() -> AnyOf.send(chans, kind.cap()));
            assertEquals(range(0, kind.cap() + 1), drain(chans.get(i)));
            assertEquals(i, sender.join());

            Job<Integer> receiver = crew.blockReceiving(chans.get(i), chans.get(i)::recv);
            assertEquals(i, AnyOf.trySend(chans, 7));
            assertEquals(7, receiver.join());
            fill(chans.get(i));
        }
    }

    @Sweep
    void closedChannelsArePassedOver(Kind kind, Crew crew) throws Exception {
        List<Chan<Integer>> chans = three(kind);
        chans.get(0).close();
        Job<AnyOf.Received<Integer>> receiver = crew.park(() -> AnyOf.recv(chans));
        chans.get(1).close();
        assertEmpty(AnyOf.tryRecv(chans));
        assertEquals(2, AnyOf.send(chans, 5));
        assertEquals(new AnyOf.Received<>(2, 5), receiver.join());

        crew.blockReceiving(chans.get(2), chans.get(2)::recv);
        assertEquals(2, AnyOf.trySend(chans, 6));
    }

    @Sweep(BLOCKING)
    void blockedSendOutlastsAClose(Kind kind, Crew crew) throws Exception {
        List<Chan<Integer>> chans = three(kind);
        chans.forEach(chan -> fill(chan));
        Job<Integer> sender = crew.park(() -> AnyOf.send(chans, -1));
        chans.get(0).close();
        chans.get(2).recv();
        assertEquals(2, sender.join());
    }

    @Sweep
    void allClosedIsAsOneClosedChannel(Kind kind, Crew crew) {
        List<Chan<Integer>> chans = three(kind);
        Job<AnyOf.Received<Integer>> receiver = crew.park(() -> AnyOf.recv(chans));
        chans.forEach(Chan::close);
        assertNull(receiver.joinFailure(ChanClosedException.class).getCause());
        assertClosed(null, AnyOf.tryRecv(chans));
        assertThrows(ChanClosedException.class, () -> AnyOf.send(chans, 1));
        assertThrows(ChanClosedException.class, () -> AnyOf.trySend(chans, 1));
        assertClosed(null, AnyOf.tryRecv(List.of()));
    }

    @Sweep(STORING)
    void closedChannelIsDrainedBeforeItIsPassedOver(Kind kind) throws Exception {
        List<Chan<Integer>> chans = three(kind);
        chans.get(1).send(1);
        chans.forEach(Chan::close);
        assertEquals(new AnyOf.Received<>(1, 1), AnyOf.recv(chans));
    }

    @Sweep
    void failureIsNotPassedOver(Kind kind, Crew crew) {
        List<Chan<Integer>> chans = three(kind);
        IOException cause = new IOException();
        Job<AnyOf.Received<Integer>> receiver = crew.park(() -> AnyOf.recv(chans));
        chans.get(1).fail(cause);
        assertSame(cause, receiver.joinFailure(ChanClosedException.class).getCause());
        assertClosed(cause, AnyOf.tryRecv(chans));
    }

    @Sweep(STORING)
    void tryFormsLeaveTheInterruptFlagAlone(Kind kind) {
        List<Chan<Integer>> chans = three(kind);
        Thread.currentThread().interrupt();
        int index = AnyOf.trySend(chans, 1);
        assertValue(new AnyOf.Received<>(index, 1), AnyOf.tryRecv(chans));
        assertEmpty(AnyOf.tryRecv(chans));
        assertTrue(Thread.interrupted());
    }

    private static <T> List<Chan<T>> three(Kind kind) {
        return List.of(kind.open(), kind.open(), kind.open());
    }
}
