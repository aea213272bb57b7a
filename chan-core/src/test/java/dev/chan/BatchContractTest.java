package dev.chan;

import static dev.chan.testing.Chans.assertUsable;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.offer;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Sweep.Over.BLOCKING;
import static dev.chan.testing.Sweep.Over.LOSSLESS;
import static dev.chan.testing.Sweep.Over.STORING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import java.util.AbstractCollection;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A batch moves a run of at least one value, and waits only for the first. */
class BatchContractTest {
    @Sweep(STORING)
    void sendBatchSendsAPrefixAndSaysHowLong(Kind kind, Chan<Integer> chan) throws Exception {
        int offered = kind.blocksSenders() ? kind.room() + 2 : kind.room();
        int sent = chan.sendBatch(range(0, offered));
        assertTrue(sent >= 1 && sent <= kind.room(), "sent " + sent);
        assertEquals(range(0, sent), drain(chan));
    }

    @Sweep(STORING)
    void recvBatchAppendsAPrefixAndSaysHowLong(Chan<Integer> chan) throws Exception {
        List<Integer> values = fill(chan);
        List<Integer> received = new ArrayList<>();
        while (received.size() < values.size()) {
            int before = received.size();
            int count = chan.recvBatch(received, 2);
            assertTrue(count == 1 || count == 2, "received " + count);
            assertEquals(before + count, received.size());
            assertEquals(values.size() - received.size(), chan.len());
        }
        assertEquals(values, received);
    }

    @Sweep
    void batchesMoveManyValuesAtOnce() throws Exception {
        for (Chan<Integer> chan : List.of(Chan.<Integer>buffered(100), Chan.<Integer>unbounded())) {
            assertTrue(chan.sendBatch(range(0, 50)) > 1);
            assertTrue(chan.recvBatch(new ArrayList<>(), 50) > 1);
        }
    }

    @Sweep
    void recvBatchWaitsOnlyForTheFirst(Chan<Integer> chan, Crew crew) throws Exception {
        List<Integer> received = new ArrayList<>();
        Job<Integer> receiver = crew.blockReceiving(chan, () -> chan.recvBatch(received, Integer.MAX_VALUE));
        chan.send(1);
        assertEquals(1, receiver.join());
        assertEquals(List.of(1), received);
    }

    @Sweep(BLOCKING)
    void sendBatchWaitsOnlyForTheFirst(Chan<Integer> chan, Crew crew) throws Exception {
        int cap = fill(chan).size();
        Job<Integer> sender = crew.blockSending(chan, () -> chan.sendBatch(range(cap, cap + 5)));
        assertEquals(0, chan.recv());
        assertEquals(1, sender.join());
        assertEquals(range(1, cap + 1), drain(chan));
    }

    @Sweep
    void sendBatchServesBlockedReceiversInTurn(Chan<Integer> chan, Crew crew) throws Exception {
        List<Job<Integer>> receivers = range(0, 3).stream()
                .map(i -> crew.blockReceiving(chan, chan::recv))
                .toList();
        sendAll(chan, range(0, 3));
        assertEquals(range(0, 3), receivers.stream().map(Job::join).toList());
    }

    @Sweep(BLOCKING)
    void recvBatchAdmitsBlockedSendersInTurn(Chan<Integer> chan, Crew crew) throws Exception {
        int end = fill(chan).size() + 3;
        List<Job<Integer>> senders = range(end - 3, end).stream()
                .map(value -> crew.blockSender(chan, value))
                .toList();
        List<Integer> received = new ArrayList<>();
        while (received.size() < end) {
            chan.recvBatch(received, end);
        }
        assertEquals(range(0, end), received);
        senders.forEach(Job::join);
    }

    @Sweep(LOSSLESS)
    void batchesOfAnySizeKeepOrder(Chan<Integer> chan, Crew crew) throws Exception {
        crew.run(() -> {
            for (int size = 1, from = 0; size <= 40; from += size, size++) {
                sendAll(chan, range(from, from + size));
            }
            chan.close();
        });
        List<Integer> received = new ArrayList<>();
        int max = 1;
        while (chan.recvBatch(received, max) > 0) {
            max = max % 17 + 1;
        }
        assertEquals(range(0, 820), received);
    }

    /** On both sides of the size from which a ring is padded, and starting at every slot. */
    @ParameterizedTest
    @ValueSource(ints = {15, 16, 17, 32, 33, 100})
    void fullBatchesGoRoundTheRing(int cap) throws Exception {
        Chan<Integer> chan = Chan.buffered(cap);
        for (int lap = 0; lap < 4 * cap; lap++) {
            int size = cap - 1 + cap % 2; // odd, so that the laps start at every slot
            assertEquals(size, chan.sendBatch(range(lap, lap + size)));
            List<Integer> received = new ArrayList<>();
            assertEquals(size, chan.recvBatch(received, 2 * cap));
            assertEquals(range(lap, lap + size), received);
        }
        assertEquals(cap, chan.sendBatch(range(0, 2 * cap)));
    }

    @Sweep
    void emptyBatchSendsNothingAndDoesNotWait(Chan<Integer> chan) throws Exception {
        List<Integer> values = fill(chan);
        assertEquals(0, chan.sendBatch(List.of()));
        assertEquals(values, drain(chan));
    }

    @Sweep(STORING)
    void batchWithANullEitherThrowsOrReportsWhatWent(Chan<Integer> chan, Crew crew) throws Exception {
        List<Integer> rest = Arrays.asList(0, 1, null, 3);
        while (true) {
            int sent;
            try {
                sent = chan.sendBatch(rest);
            } catch (NullPointerException refused) {
                break;
            }
            assertEquals(rest.subList(0, sent), drain(chan));
            rest = rest.subList(sent, rest.size());
        }
        assertEquals(List.of(), drain(chan), "the call that threw moved nothing");
        assertUsable(crew, chan);
    }

    @Sweep
    void badArgumentsToRecvBatchLoseNothing(Chan<Integer> chan, Crew crew) {
        offer(crew, chan, 1);
        assertThrows(IllegalArgumentException.class, () -> chan.recvBatch(new ArrayList<>(), 0));
        assertThrows(IllegalArgumentException.class, () -> chan.recvBatch(new ArrayList<>(), -1));
        assertThrows(NullPointerException.class, () -> chan.recvBatch(null, 1));
        assertEquals(List.of(1), drain(chan));
    }

    @Sweep
    void channelSurvivesACollectionThatThrows(Chan<Integer> chan, Crew crew) {
        if (fill(chan).isEmpty()) {
            offer(crew, chan, 0);
        }
        assertThrows(UnsupportedOperationException.class, () -> chan.recvBatch(List.of(), 3));
        drain(chan);
        assertEquals(fill(chan), drain(chan));
        assertUsable(crew, chan);
    }

    @Sweep(STORING)
    void channelSurvivesAListThatThrows(Chan<Integer> chan, Crew crew) {
        List<Integer> broken = new AbstractList<>() {
            @Override
            public Integer get(int index) {
                throw new IllegalStateException("broken list");
            }

            @Override
            public int size() {
                return 3;
            }
        };
        assertThrows(IllegalStateException.class, () -> chan.sendBatch(broken));
        assertEquals(fill(chan), drain(chan));
        assertUsable(crew, chan);
    }

    @Sweep(STORING)
    void collectionMayUseTheChannel(Chan<Integer> chan) throws Exception {
        Collection<Integer> resending = new AbstractCollection<>() {
            @Override
            public boolean add(Integer value) {
                assertEquals(SendResult.SENT, chan.trySend(-1));
                return true;
            }

            @Override
            public Iterator<Integer> iterator() {
                return Collections.emptyIterator();
            }

            @Override
            public int size() {
                return 0;
            }
        };
        List<Integer> values = fill(chan);
        assertEquals(1, chan.recvBatch(resending, 1));
        List<Integer> left = drain(chan);
        assertEquals(values.size(), left.size());
        assertEquals(-1, left.getLast());
    }

    private static void sendAll(Chan<Integer> chan, List<Integer> values) throws InterruptedException {
        for (int sent = 0; sent < values.size(); ) {
            sent += chan.sendBatch(values.subList(sent, values.size()));
        }
    }
}
