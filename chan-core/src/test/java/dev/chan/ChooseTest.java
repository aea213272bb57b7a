package dev.chan;

import static dev.chan.Select.choose;
import static dev.chan.Select.tryChoose;
import static dev.chan.testing.Chans.HOUR;
import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.hugeDurations;
import static dev.chan.testing.Chans.offer;
import static dev.chan.testing.Chans.spentDurations;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.test.Simulation;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.Sweep;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Select as a statement. */
class ChooseTest {
    private final Chan<String> idle = Chan.unbuffered();

    /** Everything that the choice claims about the channel, so that one assertion also rules out the other answers. */
    private static String claims(Choice choice, Chan<?> chan) {
        return (choice.received(chan) ? "received " + choice.value(chan) : "")
                + (choice.sent(chan) ? "sent" : "")
                + (choice.closed(chan) ? "closed" : "")
                + (choice.none() ? "none" : "")
                + " at " + choice.index();
    }

    private static Chan<String> holding(String value) throws InterruptedException {
        Chan<String> chan = Chan.buffered(1);
        chan.send(value);
        return chan;
    }

    @Sweep
    void aReadyValueIsReceivedFromItsChannelOnly(Chan<String> chan, Crew crew) throws Exception {
        offer(crew, chan, "a");
        Choice choice = choose(idle, chan, idle.sending("b"));
        assertEquals("received a at 1", claims(choice, chan));
        assertEquals(" at 1", claims(choice, idle));
        assertEquals("a", choice.value(chan), "asking again");
        assertEmpty(chan.tryRecv());
    }

    @Sweep
    void chooseFirstTakesTheEarliestReadyArm(Chan<String> early, Chan<String> late, Crew crew) throws Exception {
        Chan<String> roomy = Chan.unbounded();
        for (int round = 0; round < 20; round++) {
            offer(crew, late, "late");
            offer(crew, early, "early");
            assertEquals(
                    "received early at 1", claims(Select.chooseFirst(idle, early, late, roomy.sending("x")), early));
            assertEquals("received late at 2", claims(Select.chooseFirst(idle, early, late, roomy.sending("x")), late));
            assertEquals("sent at 3", claims(Select.chooseFirst(idle, early, late, roomy.sending("x")), roomy));
        }
    }

    @Test
    void aBlockedChooseFirstSendsItsEarlierValue() throws Exception {
        Chan<String> chan = Chan.unbuffered();
        try (Crew crew = Crew.virtual()) {
            for (int round = 0; round < 20; round++) {
                Job<Choice> chooser =
                        crew.blockSending(chan, () -> Select.chooseFirst(chan.sending("a"), chan.sending("b")));
                assertEquals("a", chan.recv());
                assertEquals(0, chooser.join().index());
            }
        }
    }

    @Test
    void aListCanBeTriedOrGivenATimeout() throws Exception {
        Simulation.run(() -> {
            Chan<String> chan = holding("a");
            List<Chan<String>> arms = List.of(idle, chan);
            assertEquals("received a at 1", claims(Select.tryChoose(arms), chan));
            assertEquals("none at -1", claims(Select.tryChoose(arms), chan));

            Instant start = Time.now();
            assertEquals("none at -1", claims(choose(Duration.ofHours(1), arms), chan));
            assertEquals(start.plus(Duration.ofHours(1)), Time.now());
            chan.send("b");
            assertEquals("received b at 1", claims(choose(Duration.ofHours(1), arms), chan));
        });
    }

    @Sweep
    void aSendWakesItAndItLeavesNoWaiter(Chan<String> chan, Crew crew) throws Exception {
        Job<Choice> chooser = crew.blockReceiving(chan, () -> choose(idle.sending("b"), chan));
        chan.send("a");
        assertEquals("received a at 1", claims(chooser.join(), chan));
        assertNobodyWaits(idle);
        assertNobodyWaits(chan);
    }

    @Sweep
    void aSendingArmDelivers(Chan<String> chan, Crew crew) throws Exception {
        Job<String> receiver = crew.blockReceiving(chan, chan::recv);
        assertEquals("sent at 1", claims(choose(idle, chan.sending("a")), chan));
        assertEquals("a", receiver.join());
    }

    @Test
    void onlyTheChosenArmHappens() throws Exception {
        Chan<String> left = Chan.buffered(1);
        Chan<String> right = Chan.buffered(1);
        Chan<String> full = holding("c");
        int index = choose(left.sending("a"), right.sending("b"), full).index();
        assertEquals(
                List.of(index == 0 ? 1 : 0, index == 1 ? 1 : 0, index == 2 ? 0 : 1),
                List.of(left.len(), right.len(), full.len()));
    }

    @Test
    void aChannelAndItsViewsCountAsTheSame() throws Exception {
        Chan<String> chan = Chan.buffered(1);
        for (SendChan<String> out : List.of(chan, chan.sendOnly())) {
            for (RecvChan<String> in : List.of(chan, chan.recvOnly())) {
                Choice sent = choose(out.sending("a"));
                assertTrue(sent.sent(chan) && sent.sent(chan.sendOnly()));
                assertFalse(sent.sent(idle.sendOnly()));
                Choice received = choose(in);
                assertEquals("a", received.value(chan));
                assertEquals("a", received.value(chan.recvOnly()));
                assertFalse(received.received(idle.recvOnly()));
            }
        }
        chan.close();
        assertTrue(choose(chan.recvOnly()).closed(chan));
        assertTrue(choose(chan).closed(chan.recvOnly()));
    }

    @Test
    void aClosedChannelIsDrainedBeforeItCountsAsClosed() throws Exception {
        Chan<String> chan = holding("last");
        chan.close();
        assertEquals("received last at 1", claims(choose(idle, chan), chan));
        assertEquals("closed at 1", claims(choose(idle, chan), chan));
        assertEquals("closed at 0", claims(tryChoose(chan), chan));
    }

    @Sweep
    void aCloseWakesItWithAnOutcome(Chan<String> chan, Crew crew) {
        Job<Choice> chooser = crew.blockReceiving(chan, () -> choose(idle, chan));
        chan.close();
        assertEquals("closed at 1", claims(chooser.join(), chan));
        assertFalse(chooser.join().closed(idle));
    }

    @Test
    void aCancelledContextIsClosedWhateverItsCause() throws Exception {
        Context ctx = Context.background();
        ctx.cancel(new IOException("why"));
        assertTrue(choose(idle, ctx.done()).closed(ctx.done()));
    }

    @Sweep
    void aFailedChannelThrowsItsCause(Chan<String> chan, Crew crew) {
        var cause = new IOException("broken");
        Job<Choice> chooser = crew.blockReceiving(chan, () -> choose(idle, chan));
        chan.fail(cause);
        assertSame(cause, chooser.joinFailure(ChanClosedException.class).getCause());
        for (Executable later :
                List.<Executable>of(() -> choose(chan), () -> tryChoose(chan), () -> choose(chan.sending("a")))) {
            assertSame(cause, assertThrows(ChanClosedException.class, later).getCause());
        }
        assertNobodyWaits(idle);
    }

    @Test
    void aFailedChannelGivesItsValuesFirst() throws Exception {
        Chan<String> chan = holding("last");
        chan.fail(new IOException());
        assertEquals("last", choose(chan).value(chan));
        assertThrows(ChanClosedException.class, () -> choose(chan));
    }

    @Sweep
    void aSendOnAClosedChannelThrows(Chan<String> chan, Crew crew) {
        chan.close();
        assertNull(crew.call(() -> choose(idle, chan.sending("a")))
                .joinFailure(ChanClosedException.class)
                .getCause());
        assertThrows(ChanClosedException.class, () -> tryChoose(chan.sending("a")));
        assertEquals(0, chan.len());
    }

    @Test
    void aCloseThrowsInABlockedSendingArm() {
        try (Crew crew = Crew.virtual()) {
            Job<Choice> chooser = crew.blockSending(idle, () -> choose(idle.sending("a")));
            idle.close();
            assertNull(chooser.joinFailure(ChanClosedException.class).getCause());
        }
    }

    @Test
    void theValueOfAChannelThatGaveNoneIsRefused() throws Exception {
        Chan<String> chan = Chan.buffered(1);
        List<Choice> choices = new ArrayList<>();
        choices.add(tryChoose(chan));
        choices.add(choose(chan, holding("another's")));
        choices.add(choose(chan.sending("a")));
        chan.recv();
        chan.close();
        choices.add(choose(chan));
        for (Choice choice : choices) {
            assertThrows(IllegalStateException.class, () -> choice.value(chan), choice::toString);
        }
    }

    @Sweep
    void withNothingReadyATryOrATimeoutGivesNone(Chan<String> chan, Crew crew) {
        assertEquals("none at -1", claims(tryChoose(chan, idle.sending("a")), chan));
        assertEquals(
                "none at -1",
                claims(crew.call(() -> choose(MOMENT, chan, idle.sending("a"))).join(), chan));
        assertNobodyWaits(chan);
        assertNobodyWaits(idle);
    }

    @Test
    void aSpentTimeoutDoesNotWaitButTakesWhatIsReady() throws Exception {
        Simulation.run(() -> {
            Instant start = Time.now();
            for (Duration spent : spentDurations()) {
                assertTrue(choose(spent, Chan.unbuffered()).none());
                Chan<String> chan = holding("a");
                assertEquals("received a at 0", claims(choose(spent, chan), chan));
            }
            assertEquals(start, Time.now());
        });
    }

    @Test
    void aTimeoutLastsExactlyItsDuration() throws Exception {
        Simulation.run(() -> {
            for (Duration timeout : List.of(Duration.ofNanos(1), MOMENT, HOUR, Duration.ofDays(3650))) {
                Instant start = Time.now();
                assertTrue(choose(timeout, Chan.unbuffered()).none());
                assertEquals(start.plus(timeout), Time.now());
            }
        });
    }

    @Sweep
    void aHugeTimeoutWaitsForTheValue(Chan<String> chan, Crew crew) throws Exception {
        for (Duration huge : hugeDurations()) {
            Job<Choice> chooser = crew.blockReceiving(chan, () -> choose(huge, chan));
            chan.send("a");
            assertEquals("received a at 0", claims(chooser.join(), chan));
        }
    }

    @Sweep
    void anInterruptEndsTheWaitAndMovesNothing(Chan<String> chan, Crew crew) {
        for (boolean timed : List.of(false, true)) {
            Arm[] arms = {idle.sending("a"), chan};
            Job<Choice> chooser = crew.blockReceiving(chan, () -> timed ? choose(HOUR, arms) : choose(arms));
            chooser.interrupt();
            chooser.joinFailure(InterruptedException.class);
            assertNobodyWaits(chan);
            assertEmpty(idle.tryRecv());
        }
    }

    @Test
    void aPendingInterruptComesBeforeAReadyArmExceptInATry() throws Exception {
        Chan<String> chan = holding("a");
        for (Executable form : List.<Executable>of(
                () -> choose(chan), () -> choose(List.of(chan)), () -> choose(Duration.ZERO, chan))) {
            Thread.currentThread().interrupt();
            assertThrows(InterruptedException.class, form);
            assertFalse(Thread.interrupted());
        }
        Thread.currentThread().interrupt();
        Choice choice = tryChoose(chan);
        assertTrue(Thread.interrupted());
        assertEquals("a", choice.value(chan));
    }

    @Sweep
    void aListOfArmsIsIndexedInItsOrder(Chan<String> chan, Crew crew) throws Exception {
        List<Arm> arms = new ArrayList<>();
        for (int i = 0; i < 40; i++) {
            arms.add(i == 33 ? chan : Chan.unbuffered());
        }
        Job<Choice> chooser = crew.blockReceiving(chan, () -> choose(arms));
        chan.send("a");
        assertEquals("received a at 33", claims(chooser.join(), chan));
    }

    @Test
    @SuppressWarnings("NullAway") // Passing null is the point.
    void nullIsRefusedBeforeAnythingHappens() throws Exception {
        Chan<String> chan = holding("a");
        assertThrows(NullPointerException.class, () -> choose(chan, null));
        assertThrows(NullPointerException.class, () -> choose(HOUR, chan, null));
        assertThrows(NullPointerException.class, () -> choose((Duration) null, chan));
        assertThrows(NullPointerException.class, () -> choose(Arrays.asList(chan, null)));
        assertThrows(NullPointerException.class, () -> tryChoose(chan, null));
        assertThrows(NullPointerException.class, () -> chan.sending(null));
        assertThrows(NullPointerException.class, () -> chan.sendOnly().sending(null));
        assertEquals(1, chan.len());
    }

    @Test
    void aChannelGivenTwiceGivesOneValue() throws Exception {
        Chan<String> chan = Chan.buffered(2);
        chan.sendBatch(List.of("a", "b"));
        assertEquals("a", choose(chan, chan.recvOnly()).value(chan));
        assertEquals(List.of("b"), drain(chan));
    }

    @Test
    void itNeverMeetsItselfButMeetsAnother() throws Exception {
        assertTrue(choose(MOMENT, idle, idle.sending("own")).none());
        Simulation.explore(50, () -> {
            Chan<String> chan = Chan.unbuffered();
            Chan<String> others = Chan.buffered(1);
            Go.go(() -> others.send(claims(choose(chan, chan.sending("theirs")), chan)));
            String mine = claims(choose(chan, chan.sending("mine")), chan);
            List<String> both = List.of(mine, others.recv());
            assertTrue(
                    both.equals(List.of("sent at 1", "received mine at 0"))
                            || both.equals(List.of("received theirs at 0", "sent at 1")),
                    both::toString);
        });
    }

    @Test
    void neverArmsKeepTheirPlacesAndAreNeverChosen() throws Exception {
        Chan<String> never = Chan.never();
        Chan<String> chan = holding("a");
        assertEquals("received a at 2", claims(choose(never, never.sending("b"), chan), chan));
        assertEquals("none at -1", claims(tryChoose(never, never.sending("b")), never));
        assertTrue(choose(MOMENT, never).none());
    }

    @Test
    void withNothingToChooseItWaitsForAnInterrupt() {
        assertTrue(tryChoose().none());
        try (Crew crew = Crew.virtual()) {
            for (List<Arm> arms : List.of(List.<Arm>of(), List.<Arm>of(Chan.never()))) {
                Job<Choice> chooser = crew.park(() -> choose(arms));
                chooser.interrupt();
                chooser.joinFailure(InterruptedException.class);
            }
        }
    }

    /** In a layout, r is a ready receive, s a ready send, a dot an idle channel and n a never channel. */
    @ParameterizedTest
    @CsvSource({
        "rs",
        "r....sr",
        "rnnnnrs",
        "rr.............s",
        "rr..............s",
        "r..........n.........sr.......r",
        "rsrsrsrsrsrsrsrsrsrs"
    })
    void readyArmsAreChosenUniformly(String layout) throws Exception {
        List<Arm> arms = layout.chars().mapToObj(ChooseTest::arm).toList();
        int share = 4_000;
        int ready = layout.replaceAll("[.n]", "").length();
        int[] wins = new int[arms.size()];
        for (int i = 0; i < share * ready; i++) {
            wins[choose(arms).index()]++;
        }
        for (int i = 0; i < wins.length; i++) {
            boolean isReady = "rs".indexOf(layout.charAt(i)) >= 0;
            // Seven standard deviations, which chance exceeds less than once in 10^11 times.
            assertEquals(isReady ? share : 0, wins[i], isReady ? 7 * Math.sqrt(share) : 0, Arrays.toString(wins));
        }
    }

    private static Arm arm(int letter) {
        return switch (letter) {
            case 'r' -> {
                Chan<String> closed = Chan.unbuffered();
                closed.close();
                yield closed;
            }
            case 's' -> Chan.<String>sliding(1, dropped -> {}).sending("a");
            case 'n' -> Chan.never();
            default -> Chan.unbuffered();
        };
    }

    @Test
    void aSendingArmCallsOnDropOncePerDroppedValue() throws Exception {
        List<String> dropped = new ArrayList<>();
        Chan<String> sliding = Chan.sliding(1, dropped::add);
        Chan<String> dropping = Chan.dropping(1, dropped::add);
        sliding.send("old slides out");
        dropping.send("old stays");
        assertTrue(choose(idle, sliding.sending("new stays")).sent(sliding));
        assertTrue(tryChoose(idle, dropping.sending("new is dropped")).sent(dropping));
        assertEquals(List.of("old slides out", "new is dropped"), dropped);
        assertEquals(List.of("new stays"), drain(sliding));
        assertEquals(List.of("old stays"), drain(dropping));
    }

    @Test
    void anArmCanBeUsedAgainAndSendsOnlyWhenChosen() throws Exception {
        Chan<String> chan = Chan.buffered(3);
        Arm arm = chan.sending("a");
        assertEquals(0, chan.len());
        choose(arm);
        choose(arm);
        assertEquals(Collections.nCopies(2, "a"), drain(chan));
    }
}
