package dev.chan;

import static dev.chan.Select.otherwise;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Sweep.Over.BLOCKING;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

/** Blocked threads are served first come, first served. */
class FairnessContractTest {
    @Sweep
    void blockedReceiversAreServedInTurn(Chan<Integer> chan, Crew crew) throws Exception {
        List<Job<Integer>> receivers = Stream.of(Ways.Recv.values())
                .map(recv -> crew.blockReceiving(chan, () -> recv.from(chan)))
                .toList();
        assertEquals(new ChanStats(0, chan.cap(), 0, receivers.size(), false), chan.stats());
        for (int i = 0; i < receivers.size(); i++) {
            chan.send(i);
        }
        assertEquals(
                range(0, receivers.size()), receivers.stream().map(Job::join).toList());
    }

    @Sweep(BLOCKING)
    void blockedSendersAreServedInTurn(Chan<Integer> chan, Crew crew) {
        int sent = fill(chan).size();
        for (Ways.Send send : Ways.Send.values()) {
            int value = sent++;
            crew.blockSending(chan, () -> send.to(chan, value));
        }
        assertEquals(Ways.Send.values().length, chan.stats().blockedSenders());
        assertEquals(range(0, sent), drain(chan));
    }

    /** As one does who lets go of a lock and wants it again. */
    @Sweep(BLOCKING)
    void aThreadThatJoinsTheLineItHasServedComesLast(Chan<Integer> chan, Crew crew) {
        int end = fill(chan).size() + 3;
        range(end - 3, end).forEach(value -> crew.blockSender(chan, value));
        var returned = new AtomicBoolean();
        Job<Integer> returning = crew.call(() -> {
            int first = chan.recv();
            assertEquals(SendResult.FULL, chan.trySend(-1, Duration.ofNanos(1)));
            returned.set(true);
            chan.send(end);
            return first;
        });
        Await.until("it is queued", () -> returned.get() && chan.stats().blockedSenders() == 3);
        assertEquals(range(1, end + 1), drain(chan));
        assertEquals(0, returning.join());
    }

    @Sweep(BLOCKING)
    void hammeringTrySendDoesNotOvertakeBlockedSenders(Chan<Integer> chan, Crew crew) throws Exception {
        int end = fill(chan).size() + 3;
        range(end - 3, end).forEach(value -> crew.blockSender(chan, value));
        CountDownLatch hammering = new CountDownLatch(1);
        crew.run(() -> {
            while (chan.trySend(-1) != SendResult.CLOSED) {
                hammering.countDown();
                Await.giveWay();
            }
        });
        hammering.await();
        for (int value = 0; value < end; value++) {
            assertEquals(value, chan.recv());
        }
        chan.close();
    }

    @Sweep(BLOCKING)
    void freedRoomBelongsToTheBlockedSender(Chan<Integer> chan, Crew crew) throws Exception {
        fill(chan);
        crew.blockSender(chan, chan.cap());
        assertEquals(0, chan.recv());
        assertEquals(SendResult.FULL, chan.trySend(-1));
        assertEquals("full", select(chan.onSend(-1, () -> "sent"), otherwise(() -> "full")));
    }

    @Sweep
    void sentValueBelongsToTheBlockedReceiver(Chan<Integer> chan, Crew crew) throws Exception {
        Job<Integer> receiver = crew.blockReceiving(chan, chan::recv);
        chan.send(1);
        assertEmpty(chan.tryRecv());
        assertEquals(1, receiver.join());
    }

    @Sweep
    void receiversThatLeaveDoNotDisturbTheQueue(Chan<Integer> chan, Crew crew) throws Exception {
        List<Job<Integer>> receivers = new ArrayList<>();
        range(0, 5).forEach(i -> receivers.add(crew.blockReceiving(chan, chan::recv)));
        for (int leaver : List.of(2, 0, 4)) {
            receivers.get(leaver).interrupt();
            receivers.get(leaver).joinFailure(InterruptedException.class);
        }
        receivers.add(crew.blockReceiving(chan, chan::recv));
        for (int stayer : List.of(1, 3, 5)) {
            chan.send(stayer);
            assertEquals(stayer, receivers.get(stayer).join());
        }
    }

    @Sweep(BLOCKING)
    void sendersThatLeaveDoNotDisturbTheQueue(Chan<Integer> chan, Crew crew) {
        fill(chan);
        List<Job<Integer>> senders =
                range(0, 5).stream().map(i -> crew.blockSender(chan, i)).toList();
        for (int leaver : List.of(2, 0, 4)) {
            senders.get(leaver).interrupt();
            senders.get(leaver).joinFailure(InterruptedException.class);
        }
        crew.blockSender(chan, 5);
        assertEquals(List.of(1, 3, 5), drain(chan).stream().skip(chan.cap()).toList());
    }
}
