package dev.chan;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.otherwise;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.HOUR;
import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.assertUsable;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.hugeDurations;
import static dev.chan.testing.Chans.offer;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Chans.spentDurations;
import static dev.chan.testing.Sweep.Over.BLOCKING;
import static dev.chan.testing.Sweep.Over.STORING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.test.Simulation;
import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Effort;
import dev.chan.testing.Job;
import dev.chan.testing.Sweep;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

/** Select as an expression, over every kind of channel. */
class SelectTest {
    @Sweep
    void exactlyOneReadyCaseHappens(Chan<Integer> left, Chan<Integer> right, Crew crew) throws Exception {
        offer(crew, left, 1);
        offer(crew, right, 2);
        int taken = select(left.onRecv(value -> value), right.onRecv(value -> value));
        assertEquals(taken == 1 ? List.of() : List.of(1), drain(left));
        assertEquals(taken == 2 ? List.of() : List.of(2), drain(right));
    }

    @Sweep
    void blockedSelectTakesOneValueAndLeavesTheOtherChannel(Chan<Integer> left, Chan<Integer> right, Crew crew)
            throws Exception {
        Job<Integer> selector =
                crew.park(() -> select(List.of(left.onRecv(value -> value), right.onRecv(value -> -value))));
        right.send(2);
        boolean stored = left.trySend(1) == SendResult.SENT;
        assertEquals(-2, selector.join());
        assertEquals(left.cap() > 0, stored);
        assertEquals(stored ? List.of(1) : List.of(), drain(left));
        assertNobodyWaits(left);
    }

    @Sweep(BLOCKING)
    void sendCaseThatLosesDeliversNothing(Chan<Integer> out, Chan<Integer> in, Crew crew) throws Exception {
        List<Integer> values = fill(out);
        Job<String> selector = crew.park(() -> select(out.onSend(-1, () -> "sent"), in.onRecv(value -> "received")));
        in.send(1);
        assertEquals(values, drain(out));
        assertEquals("received", selector.join());
        assertNobodyWaits(out);
    }

    @Sweep
    void selectThatWasDecidedDoesNotHoldUpThoseBehindIt(Chan<Integer> left, Chan<Integer> right, Crew crew)
            throws Exception {
        Job<Integer> selector = crew.park(() -> select(left.onRecv(value -> value), right.onRecv(value -> value)));
        Job<Integer> behind = crew.blockReceiving(left, left::recv);
        right.send(1);
        left.send(2);
        assertEquals(1, selector.join());
        assertEquals(2, behind.join());
    }

    @Sweep
    void closedChannelIsReady(Chan<Integer> chan, Chan<Integer> idle) throws Exception {
        chan.close();
        Case<String> fallback = otherwise(() -> "otherwise");
        Case<String> idleCase = idle.onRecv(value -> "idle");
        assertEquals("closed", select(idleCase, chan.onRecv(value -> "value", () -> "closed"), fallback));
        assertThrows(ChanClosedException.class, () -> select(idleCase, chan.onRecv(value -> "value"), fallback));
        assertThrows(ChanClosedException.class, () -> select(idleCase, chan.onSend(1, () -> "sent"), fallback));
        assertNobodyWaits(idle);
    }

    @Sweep
    void handlerRunsOnTheCallerAndMayUseAnyChannel(Chan<Integer> chan, Chan<Integer> idle, Crew crew) throws Exception {
        Job<Boolean> selector = crew.blockReceiving(chan, () -> {
            Thread caller = Thread.currentThread();
            return select(idle.onRecv(value -> false), chan.onRecv(value -> {
                assertNobodyWaits(idle);
                assertEquals(2, chan.recv());
                return caller.equals(Thread.currentThread());
            }));
        });
        chan.send(1);
        chan.send(2);
        assertTrue(selector.join());
    }

    @Sweep
    void channelSurvivesAHandlerThatThrows(Chan<Integer> chan, Chan<Integer> idle, Crew crew) throws Exception {
        for (Exception thrown : List.of(new IllegalStateException(), new InterruptedException())) {
            Case<Void> throwing = chan.onRecv(value -> {
                if (thrown instanceof InterruptedException interrupted) {
                    throw interrupted;
                }
                throw (RuntimeException) thrown;
            });
            Job<Void> selector = crew.blockReceiving(chan, () -> select(idle.onRecv(value -> null), throwing));
            chan.send(1);
            assertSame(thrown, selector.joinFailure(Exception.class));
            assertUsable(crew, chan);
            assertUsable(crew, idle);
        }
    }

    @Sweep
    void channelMayAppearTwice(Chan<Integer> chan, Crew crew) throws Exception {
        Job<Integer> selector = crew.park(() -> select(chan.onRecv(value -> value), chan.onRecv(value -> value)));
        chan.send(1);
        assertEquals(1, selector.join());
        assertNobodyWaits(chan);

        Job<Integer> receiver = crew.blockReceiving(chan, chan::recv);
        assertEquals(select(chan.onSend(2, () -> 2), chan.onSend(3, () -> 3)), receiver.join());
        assertEmpty(chan.tryRecv());
    }

    @Sweep
    void selectNeverMeetsItself() throws Exception {
        Chan<Integer> chan = Chan.unbuffered();
        Case<String> send = chan.onSend(1, () -> "sent");
        Case<String> recv = chan.onRecv(value -> "received");
        assertEquals("alone", select(send, recv, onTimeout(MOMENT, () -> "alone")));
        assertEquals("alone", prioritized(recv, send, onTimeout(MOMENT, () -> "alone")));
        assertEquals("alone", select(send, recv, otherwise(() -> "alone")));
        assertNobodyWaits(chan);
    }

    @Sweep
    void twoSelectsThatBothSendAndReceivePairUp(Crew crew) throws Exception {
        Chan<Integer> chan = Chan.unbuffered();
        int rounds = Effort.of(2_000, 100_000);
        Case<Boolean> send = chan.onSend(1, () -> true);
        Case<Boolean> recv = chan.onRecv(value -> false);
        Job<List<Boolean>> partner = crew.call(() -> {
            List<Boolean> received = new ArrayList<>();
            for (int i = 0; i < rounds; i++) {
                received.add(!select(send, recv));
            }
            return received;
        });
        List<Boolean> sent = new ArrayList<>();
        for (int i = 0; i < rounds; i++) {
            sent.add(select(send, recv));
        }
        assertEquals(sent, partner.join());
    }

    @Sweep
    void otherwiseIsTakenOnlyWhenNothingIsReady(Chan<Integer> chan, Crew crew) throws Exception {
        Case<Integer> fallback = otherwise(() -> 0);
        assertEquals(0, select(chan.onRecv(value -> value), fallback));
        assertNobodyWaits(chan);
        offer(crew, chan, 1);
        assertEquals(1, select(fallback, chan.onRecv(value -> value)));
        offer(crew, chan, 2);
        assertEquals(2, prioritized(fallback, chan.onRecv(value -> value)));
        crew.blockReceiving(chan, chan::recv);
        assertEquals(3, select(fallback, chan.onSend(3, () -> 3)));
    }

    @Sweep
    void twoEnabledDefaultsAreRefused() throws Exception {
        assertThrows(IllegalArgumentException.class, () -> select(otherwise(() -> 1), otherwise(() -> 2)));
        assertEquals(2, select(otherwise(() -> 1).when(false), otherwise(() -> 2)));
    }

    @Sweep
    void disabledCaseIsLeftOut(Chan<Integer> chan, Crew crew) throws Exception {
        offer(crew, chan, 1);
        Case<Integer> recv = chan.onRecv(value -> value);
        assertEquals(0, select(recv.when(false), chan.onSend(2, () -> 2).when(false), otherwise(() -> 0)));
        assertEquals(0, select(otherwise(() -> -1).when(false), onTimeout(MOMENT, () -> 0)));
        assertEquals(0, select(onTimeout(Duration.ZERO, () -> -1).when(false), onTimeout(MOMENT, () -> 0)));
        assertEquals(1, select(recv.when(true)), "a guard makes a new case and leaves the old one as it was");
    }

    @Sweep
    void withNoEnabledCaseSelectBlocksUntilInterrupted(Crew crew) {
        List<Job<Object>> selectors = List.of(
                crew.park(() -> select(List.<Case<Object>>of())),
                crew.park(() -> select(otherwise(Object::new).when(false))),
                crew.park(() -> prioritized(onTimeout(MOMENT, Object::new).when(false))),
                crew.park(
                        () -> Select.prepare(otherwise(Object::new).when(false)).await()));
        for (Job<Object> selector : selectors) {
            selector.interrupt();
            selector.joinFailure(InterruptedException.class);
        }
    }

    @Sweep
    void earliestTimeoutWinsAndIsNotEarly(Chan<Integer> chan) throws Exception {
        long start = System.nanoTime();
        assertEquals(2, select(chan.onRecv(value -> 0), onTimeout(HOUR, () -> 1), onTimeout(MOMENT, () -> 2)));
        assertTrue(System.nanoTime() - start >= MOMENT.toNanos());
        assertNobodyWaits(chan);
    }

    @Sweep
    void anyDurationIsATimeout(Crew crew) throws Exception {
        Chan<Integer> chan = Chan.unbuffered();
        for (Duration spent : spentDurations()) {
            assertEquals(0, select(chan.onRecv(value -> value), onTimeout(spent, () -> 0)));
        }
        for (Duration huge : hugeDurations()) {
            Job<Integer> selector = crew.park(() -> select(chan.onRecv(value -> value), onTimeout(huge, () -> 0)));
            chan.send(1);
            assertEquals(1, selector.join());
        }
    }

    @Test
    void timeoutCountsFromEachSelectsStart() throws Exception {
        Simulation.explore(20, () -> {
            Case<Instant> timeout = onTimeout(HOUR, Time::now);
            Select<Instant> prepared = Select.prepare(timeout);
            for (int i = 0; i < 3; i++) {
                assertEquals(Time.now().plus(HOUR), select(timeout));
                assertEquals(Time.now().plus(HOUR), prepared.await());
            }
        });
    }

    @Sweep
    void oneCaseServesManyThreadsAtOnce(Chan<Integer> chan, Crew crew) throws Exception {
        Case<Integer> shared = chan.onRecv(value -> value);
        List<Job<Integer>> selectors = range(0, 3).stream()
                .map(i -> crew.blockReceiving(chan, () -> select(shared)))
                .toList();
        for (int i = 0; i < 3; i++) {
            chan.send(i);
        }
        assertEquals(range(0, 3), selectors.stream().map(Job::join).toList());
    }

    @Sweep
    void preparedSelectGoesOnAfterEveryOutcome(Chan<Integer> left, Chan<Integer> right, Crew crew) throws Exception {
        Select<Integer> prepared = Select.prepare(left.onRecv(value -> value), right.onRecv(value -> -value, () -> 0));
        Thread caller = Thread.currentThread();
        for (int i = 1; i <= 3; i++) {
            offer(crew, left, i);
            assertEquals(i, prepared.await());
            whenBlockedOn(right, crew, () -> right.send(7));
            assertEquals(-7, prepared.await());
            whenBlockedOn(left, crew, caller::interrupt);
            assertThrows(InterruptedException.class, prepared::await);
            assertNobodyWaits(left);
            assertNobodyWaits(right);
        }
        whenBlockedOn(right, crew, right::close);
        assertEquals(0, prepared.await());
        assertEquals(0, prepared.await());
    }

    @Sweep(STORING)
    void preparedSelectSendsItsValueEachTime(Chan<Integer> chan) throws Exception {
        Select<String> prepared = Select.prepare(chan.onSend(5, () -> "sent"));
        for (int i = 0; i < 3; i++) {
            assertEquals("sent", prepared.await());
            assertEquals(List.of(5), drain(chan));
        }
    }

    @Sweep
    void selectSpansAThousandChannels(Crew crew) throws Exception {
        List<Chan<Integer>> chans =
                Stream.generate(Chan::<Integer>unbuffered).limit(1000).toList();
        List<Case<Integer>> cases =
                chans.stream().map(chan -> chan.<Integer>onRecv(value -> value)).toList();
        for (int index : List.of(0, 63, 64, 999)) {
            Job<Integer> selector = crew.park(() -> select(cases));
            chans.get(index).send(index);
            assertEquals(index, selector.join());
            chans.forEach(chan -> assertNobodyWaits(chan));
        }
    }

    @Sweep
    void nullsAreRefusedBeforeAnythingMoves() {
        Chan<Integer> chan = Chan.buffered(1);
        fill(chan);
        assertThrows(NullPointerException.class, () -> chan.onRecv(null));
        assertThrows(NullPointerException.class, () -> chan.onRecv(value -> value, null));
        assertThrows(NullPointerException.class, () -> chan.onSend(1, null));
        assertThrows(NullPointerException.class, () -> onTimeout(null, () -> 1));
        assertThrows(NullPointerException.class, () -> otherwise(null));
        assertThrows(NullPointerException.class, () -> prioritized(chan.onRecv(value -> value), null));
        assertEquals(1, chan.len());
    }

    private static void whenBlockedOn(Chan<Integer> chan, Crew crew, Executable action) {
        crew.run(() -> {
            Await.until("the select blocks", () -> chan.stats().blockedReceivers() == 1);
            action.execute();
        });
    }
}
