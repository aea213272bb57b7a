package dev.chan;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.HOUR;
import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.range;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Heap;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.ThrowingConsumer;

/** A channel keeps neither the values that left it nor the waiters that gave up. */
class RetentionTest {
    private static final int MILLION = 1_000_000;

    private final Heap heap = new Heap();

    /** What stays reachable while the heap is examined. */
    private final List<Object> kept = new ArrayList<>();

    @Sweep
    void valuesThatLeftAreNotRetained(Crew crew) throws Exception {
        for (Kind kind : Kind.small()) {
            for (Ways.Recv recv : Ways.Recv.values()) {
                Chan<Object> chan = keep(kind.open());
                Job<Void> sender = crew.run(() -> chan.send(heap.watch(new Object())));
                Await.until(
                        "the value is ready", () -> chan.len() + chan.stats().blockedSenders() > 0);
                recv.from(chan);
                sender.join();
            }
            Chan<Object> handedOver = keep(kind.open());
            Job<Boolean> receiver = crew.blockReceiving(handedOver, () -> handedOver.recv() != null);
            handedOver.send(heap.watch(new Object()));
            receiver.join();

            Chan<Object> overflowed = keep(kind.open());
            range(0, 5).forEach(i -> overflowed.trySend(heap.watch(new Object())));
            drain(overflowed);
        }
        heap.assertCollected();
    }

    @Sweep
    void preparedSelectDoesNotRetainWhatItReceived(Crew crew) throws Exception {
        for (Kind kind : Kind.small()) {
            Chan<Object> chan = kind.open();
            Select<Boolean> prepared = keep(Select.prepare(chan.onRecv(value -> true)));
            Job<Boolean> selector = crew.blockReceiving(chan, prepared::await);
            chan.send(heap.watch(new Object()));
            selector.join();
        }
        heap.assertCollected();
    }

    @Sweep
    void sendersThatGaveUpAreNotRetained(Crew crew) throws Exception {
        for (Kind kind : List.of(Kind.UNBUFFERED, Kind.buffered(1))) {
            Chan<Object> chan = keep(kind.open());
            chan.trySend("filler");
            crew.blockSender(chan, "stays ahead of the others");
            chan.trySend(heap.watch(new Object()), MOMENT);
            select(chan.onSend(heap.watch(new Object()), () -> 1), onTimeout(MOMENT, () -> 2));
            for (Ways.Send send : Ways.Send.values()) {
                Job<Object> sender = crew.blockSending(chan, () -> send.to(chan, heap.watch(new Object())));
                sender.interrupt();
                sender.joinFailure(InterruptedException.class);
            }
        }
        heap.assertCollected();
    }

    @Sweep
    void receiversThatGaveUpAreNotRetained(Crew crew) {
        for (Kind kind : Kind.small()) {
            Chan<Object> chan = keep(kind.open());
            crew.blockReceiving(chan, chan::recv);
            giveUpReceiving(chan);
        }
        heap.assertCollected();
    }

    private void giveUpReceiving(Chan<Object> chan) {
        try (Crew leavers = Crew.virtual()) {
            Chan<Object> winner = Chan.unbuffered();
            Job<Object> loser = leavers.park(() -> select(chan.onRecv(value -> value), winner.onRecv(value -> value)));
            winner.trySend("wins");
            loser.join();
            heap.watch(loser.thread());
            heap.watch(leavers.blockReceiving(chan, chan::recv).thread());
            Job<?> timedOut = leavers.call(() -> chan.tryRecv(MOMENT));
            timedOut.join();
            heap.watch(timedOut.thread());
        }
    }

    @Test
    void millionSelectsThatTimeOutLeaveNothing() throws Throwable {
        Chan<Integer> idle = Chan.buffered(1);
        Case<Integer> timeout = onTimeout(Duration.ofNanos(20_000), () -> 0);
        assertFlatOnVirtualThreads(200, thread -> {
            for (int i = 0; i < MILLION / 200; i++) {
                assertEquals(0, select(idle.onRecv(value -> 1), timeout));
            }
        });
        assertNobodyWaits(idle);
    }

    @Test
    void millionSelectsThatGoElsewhereLeaveNothingOnAnIdleChannel() throws Throwable {
        Chan<Integer> idle = Chan.unbuffered();
        assertFlatWhileBeating(() -> idle);
        assertNobodyWaits(idle);
    }

    @Test
    void millionSelectsThatBeatTheirOwnTimerLeaveNothing() throws Throwable {
        assertFlatWhileBeating(() -> Time.after(HOUR));
    }

    @Test
    void unboundedChannelShrinksAfterABurst() throws Throwable {
        Chan<Object> chan = keep(Chan.unbounded());
        Heap.assertFlat(() -> {
            for (int i = 0; i < 3 * MILLION; i++) {
                chan.send(this);
            }
            assertEquals(3 * MILLION, drain(chan).size());
        });
    }

    /** Two threads meet a million times, so at least a million of their selects have to wait on the loser. */
    private static void assertFlatWhileBeating(Supplier<RecvChan<?>> loser) throws Throwable {
        Chan<Integer> busy = Chan.unbuffered();
        assertFlatOnVirtualThreads(2, thread -> {
            Case<Boolean> meet = thread == 0 ? busy.onSend(1, () -> true) : busy.onRecv(value -> true);
            for (int i = 0; i < MILLION; i++) {
                assertTrue(select(loser.get().onRecv(value -> false), meet));
            }
        });
    }

    private static void assertFlatOnVirtualThreads(int threads, ThrowingConsumer<Integer> body) throws Throwable {
        Heap.assertFlat(() -> {
            try (Crew crew = Crew.virtual()) {
                crew.runMany(threads, body).forEach(Job::join);
            }
        });
    }

    private <T> T keep(T object) {
        kept.add(object);
        return object;
    }
}
