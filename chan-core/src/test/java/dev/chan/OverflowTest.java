package dev.chan;

import static dev.chan.Select.otherwise;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.assertUsable;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Sweep.Over.LOSSY;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.testing.Crew;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** What sliding and dropping channels do when they are full. */
class OverflowTest {
    private final List<Integer> dropped = new ArrayList<>();

    @Sweep(LOSSY)
    void slidingDropsTheOldestAndDroppingTheNewest(Kind kind) throws Exception {
        for (Ways.Send send : Ways.Send.values()) {
            dropped.clear();
            Chan<Integer> chan = kind.open(dropped::add);
            for (int value = 0; value < 10; value++) {
                send.to(chan, value);
                assertEquals(Math.min(value + 1, kind.cap()), chan.len());
            }
            assertOverflowed(kind, chan, 10);
        }
    }

    @Sweep(LOSSY)
    void trySendAndSelectAlwaysSucceed(Kind kind) throws Exception {
        Chan<Integer> chan = kind.open(dropped::add);
        for (int value = 0; value < 10; value += 2) {
            assertEquals(SendResult.SENT, chan.trySend(value));
            assertEquals("sent", select(chan.onSend(value + 1, () -> "sent"), otherwise(() -> "full")));
        }
        assertOverflowed(kind, chan, 10);
    }

    @Sweep(LOSSY)
    void batchOverflowsAsSingleSendsDo(Kind kind) throws Exception {
        Chan<Integer> chan = kind.open(dropped::add);
        for (int sent = 0; sent < 10; ) {
            sent += chan.sendBatch(range(sent, 10));
        }
        assertOverflowed(kind, chan, 10);
    }

    @Sweep(LOSSY)
    void closedChannelDropsNothing(Kind kind) {
        Chan<Integer> chan = kind.open(dropped::add);
        List<Integer> values = fill(chan);
        chan.close();
        assertEquals(SendResult.CLOSED, chan.trySend(-1));
        assertEquals(List.of(), dropped);
        assertEquals(values, drain(chan));
    }

    @Sweep(LOSSY)
    void sendCaseThatLosesDropsNothing(Kind kind) throws Exception {
        Chan<Integer> chan = kind.open(dropped::add);
        Chan<Integer> other = Chan.buffered(1);
        List<Integer> values = fill(chan);
        assertEquals("other", prioritized(other.onSend(1, () -> "other"), chan.onSend(-1, () -> "lossy")));
        assertEquals(List.of(), dropped);
        assertEquals(values, drain(chan));
    }

    @Sweep(LOSSY)
    void onDropRunsOnTheSenderAfterItHasLetGo(Kind kind, Crew crew) throws Exception {
        Thread sender = Thread.currentThread();
        AtomicReference<Chan<Integer>> self = new AtomicReference<>();
        Chan<Integer> chan = kind.open(value -> {
            assertSame(sender, Thread.currentThread());
            assertEquals(kind.cap(), crew.call(() -> drain(self.get())).join().size());
            dropped.add(value);
        });
        self.set(chan);
        for (Ways.Send send : Ways.Send.values()) {
            fill(chan);
            send.to(chan, -1);
        }
        assertEquals(Ways.Send.values().length, dropped.size());
    }

    @Sweep(LOSSY)
    void channelSurvivesAnOnDropThatThrows(Kind kind, Crew crew) {
        Chan<Integer> chan = kind.open(value -> {
            dropped.add(value);
            throw new IllegalStateException("onDrop");
        });
        int sent = fill(chan).size();
        for (Ways.Send send : Ways.Send.values()) {
            int value = sent++;
            assertThrows(IllegalStateException.class, () -> send.to(chan, value));
        }
        assertOverflowed(kind, chan, sent);
        assertUsable(crew, chan);
    }

    @Sweep(LOSSY)
    void everyDropOfABatchIsReportedEvenAfterAnError(Kind kind) {
        Chan<Integer> chan = kind.open(value -> {
            dropped.add(value);
            throw new StackOverflowError();
        });
        int sent = fill(chan).size();
        assertThrows(StackOverflowError.class, () -> chan.sendBatch(range(sent, sent + 3)));
        assertOverflowed(kind, chan, sent + 3);
    }

    private void assertOverflowed(Kind kind, Chan<Integer> chan, int sent) {
        boolean sliding = kind.sort() == Kind.Sort.SLIDING;
        int split = sliding ? sent - kind.cap() : kind.cap();
        assertEquals(sliding ? range(0, split) : range(split, sent), dropped);
        assertEquals(sliding ? range(split, sent) : range(0, split), drain(chan));
    }

    @Test
    void anErrorFromOnDropIsNotHiddenByAnEarlierException() {
        Chan<Integer> chan = Chan.dropping(1, dropped -> {
            if (dropped == 2) {
                throw new IllegalStateException("first");
            }
            throw new LinkageError("second");
        });
        var thrown = assertThrows(LinkageError.class, () -> chan.sendBatch(List.of(1, 2, 3)));
        assertEquals("first", thrown.getSuppressed()[0].getMessage());
    }
}
