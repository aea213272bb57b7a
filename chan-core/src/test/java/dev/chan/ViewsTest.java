package dev.chan;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.assertClosed;
import static dev.chan.testing.Chans.assertValue;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.offer;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.io.IOException;
import java.util.List;

/** Send-only and receive-only views are the channel itself, less one direction. */
class ViewsTest {
    @Sweep
    void viewsCannotBeCastBack(Chan<Integer> chan) {
        for (Chan<Integer> viewed : List.of(chan, Chan.<Integer>never())) {
            assertFalse(viewed.sendOnly() instanceof RecvChan<?>);
            assertFalse(viewed.recvOnly() instanceof SendChan<?>);
            assertFalse(viewed.recvOnly() instanceof AutoCloseable);
        }
    }

    @Sweep
    void everyOperationReachesTheChannel(Chan<Integer> chan, Crew crew) throws Exception {
        SendChan<Integer> in = chan.sendOnly();
        RecvChan<Integer> out = chan.recvOnly();
        for (Ways.Send send : Ways.Send.values()) {
            Job<Integer> receiver = crew.blockReceiving(chan, chan::recv);
            assertEquals(send.to(in, 1), receiver.join());
        }
        for (Ways.Recv recv : Ways.Recv.values()) {
            Job<Integer> receiver = crew.blockReceiving(chan, () -> recv.from(out));
            assertEquals(chan.stats(), out.stats());
            assertEquals(SendResult.SENT, in.trySend(2));
            assertEquals(2, receiver.join());
        }
        offer(crew, chan, 3);
        assertValue(3, out.tryRecv());
        offer(crew, chan, 4);
        assertEquals(4, out.iterator().next());
    }

    @Sweep
    void viewsShowTheChannelsState(Chan<Integer> chan) {
        SendChan<Integer> in = chan.sendOnly();
        RecvChan<Integer> out = chan.recvOnly();
        List<Integer> values = fill(chan);
        assertFalse(in.isClosed() || out.isClosed());
        in.close();
        ChanStats expected = new ChanStats(values.size(), chan.cap(), 0, 0, true);
        assertEquals(expected, in.stats());
        assertEquals(expected, new ChanStats(in.len(), in.cap(), 0, 0, in.isClosed()));
        assertEquals(expected, new ChanStats(out.len(), out.cap(), 0, 0, out.isClosed()));
        assertEquals(values, out.stream().toList());
    }

    @Sweep
    void sendViewFailsTheChannel(Chan<Integer> chan) {
        IOException cause = new IOException();
        assertTrue(chan.sendOnly().fail(cause));
        assertClosed(cause, chan.recvOnly().tryRecv());
        assertThrows(ChanClosedException.class, chan.sendOnly()::closeOrThrow);
    }

    @Sweep
    void selectDoesNotMeetItselfThroughViews() throws Exception {
        Chan<Integer> chan = Chan.unbuffered();
        assertEquals(
                "alone",
                select(
                        chan.sendOnly().onSend(1, () -> "sent"),
                        chan.recvOnly().onRecv(value -> "received"),
                        onTimeout(MOMENT, () -> "alone")));
    }
}
