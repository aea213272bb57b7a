package dev.chan;

import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.assertValue;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.offer;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Sweep.Over.BLOCKING;
import static dev.chan.testing.Sweep.Over.LOSSLESS;
import static dev.chan.testing.Sweep.Over.STORING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.locks.LockSupport;

/** Values go in and come out, in order, on every kind of channel. */
class TransferContractTest {
    @Sweep
    void newChannelIsOpenAndEmpty(Kind kind, Chan<Integer> chan) {
        assertEquals(new ChanStats(0, kind.cap(), 0, 0, false), chan.stats());
        assertEquals(0, chan.len());
        assertEquals(kind.cap(), chan.cap());
        assertFalse(chan.isClosed());
        assertEmpty(chan.tryRecv());
    }

    @Sweep
    void everyWayOfSendingWakesEveryWayOfReceiving(Chan<Object> chan, Crew crew) throws Exception {
        for (Ways.Recv recv : Ways.Recv.values()) {
            for (Ways.Send send : Ways.Send.values()) {
                Job<Object> receiver = crew.blockReceiving(chan, () -> recv.from(chan));
                Object value = send.to(chan, new Object());
                assertSame(value, receiver.join(), send + " to " + recv);
                assertNobodyWaits(chan);
            }
        }
    }

    @Sweep(BLOCKING)
    void everyWayOfReceivingWakesEveryWayOfSending(Chan<Integer> chan, Crew crew) throws Exception {
        int sent = fill(chan).size();
        int received = 0;
        for (Ways.Recv recv : Ways.Recv.values()) {
            for (Ways.Send send : Ways.Send.values()) {
                int value = sent++;
                Job<Integer> sender = crew.blockSending(chan, () -> send.to(chan, value));
                assertEquals(received++, recv.from(chan), send + " to " + recv);
                sender.join();
                assertEquals(new ChanStats(chan.cap(), chan.cap(), 0, 0, false), chan.stats());
            }
        }
    }

    @Sweep(STORING)
    void bufferKeepsOrderAndLengthOnEveryLap(Kind kind, Chan<Integer> chan) throws Exception {
        for (int lap = 0; lap < 10; lap++) {
            for (int i = 0; i < kind.room(); i++) {
                chan.send(i);
                assertEquals(i + 1, chan.len());
            }
            for (int i = 0; i < kind.room(); i++) {
                assertEquals(i, chan.recv());
                assertEquals(kind.room() - i - 1, chan.len());
            }
            chan.send(-1); // The next lap starts one slot further on.
            assertEquals(-1, chan.recv());
        }
    }

    @Sweep(BLOCKING)
    void capacityIsExact(Chan<Integer> chan) {
        List<Integer> values = fill(chan);
        assertEquals(SendResult.FULL, chan.trySend(-1));
        assertEquals(values, drain(chan));
    }

    @Sweep(BLOCKING)
    void tryRecvTakesFromBlockedSender(Chan<Integer> chan, Crew crew) {
        fill(chan);
        Job<Integer> sender = crew.blockSender(chan, chan.cap());
        assertEquals(new ChanStats(chan.cap(), chan.cap(), 1, 0, false), chan.stats());
        assertEquals(range(0, chan.cap() + 1), drain(chan));
        sender.join();
    }

    @Sweep(LOSSLESS)
    void valuesLeaveInTheOrderInWhichTheyEntered(Chan<Integer> chan, Crew crew) {
        List<Integer> values = range(0, 1000);
        crew.run(() -> {
            for (int value : values) {
                chan.send(value);
            }
            chan.close();
        });
        assertEquals(values, chan.stream().toList());
    }

    @Sweep
    void virtualAndPlatformThreadsMeet(Chan<Integer> chan) throws Exception {
        for (Crew other : List.of(Crew.virtual(), Crew.platform())) {
            try (other) {
                Job<Integer> receiver = other.blockReceiving(chan, chan::recv);
                chan.send(1);
                assertEquals(1, receiver.join());
            }
        }
    }

    @Sweep
    void nullIsRefused(Chan<Integer> chan, Crew crew) {
        Job<Integer> receiver = crew.blockReceiving(chan, chan::recv);
        for (Ways.Send send : Ways.Send.values()) {
            assertThrows(NullPointerException.class, () -> send.to(chan, null), send.name());
        }
        assertThrows(NullPointerException.class, () -> chan.trySend(null));
        assertThrows(NullPointerException.class, () -> chan.fail(null));
        assertThrows(NullPointerException.class, () -> chan.trySend(1, null));
        assertEquals(SendResult.SENT, chan.trySend(2));
        assertEquals(2, receiver.join());
    }

    @Sweep
    void exceptionsAndResultsAreOrdinaryValues(Chan<Object> chan, Crew crew) throws Exception {
        for (Object value : List.of(new IOException(), new RecvResult.Empty<>(), SendResult.CLOSED, chan, false)) {
            offer(crew, chan, value);
            assertSame(value, chan.recv());
        }
    }

    @Sweep
    void strayUnparkDoesNotEndAWait(Chan<Integer> chan, Crew crew) throws Exception {
        for (Ways.Recv recv : Ways.Recv.values()) {
            Job<Integer> receiver = crew.blockReceiving(chan, () -> recv.from(chan));
            for (int i = 0; i < 3; i++) {
                Await.until("the receiver parks", receiver::isParked);
                LockSupport.unpark(receiver.thread());
            }
            chan.send(7);
            assertEquals(7, receiver.join());
        }
    }

    @Sweep
    void iteratorTakesOneValueAtATime(Chan<Integer> chan, Crew crew) {
        Iterator<Integer> iterator = chan.iterator();
        offer(crew, chan, 1);
        assertTrue(iterator.hasNext());
        assertTrue(iterator.hasNext());
        offer(crew, chan, 2);
        assertEquals(1, iterator.next());
        assertValue(2, chan.tryRecv());
        offer(crew, chan, 3);
        assertEquals(3, iterator.next());
        chan.close();
        assertFalse(iterator.hasNext());
        assertThrows(NoSuchElementException.class, iterator::next);
    }

    @Sweep(STORING)
    void streamTakesOnlyWhatItUses(Chan<Integer> chan) {
        List<Integer> values = fill(chan);
        assertEquals(List.of(0), chan.stream().limit(1).toList());
        assertEquals(values.subList(1, values.size()), drain(chan));
    }
}
