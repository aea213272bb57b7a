package dev.chan.modelcheck;

import static dev.chan.modelcheck.Call.Form.CHOOSE;
import static dev.chan.modelcheck.Call.Form.CLOSE;
import static dev.chan.modelcheck.Call.Form.INTERRUPT;
import static dev.chan.modelcheck.Call.Form.SELECT;
import static dev.chan.modelcheck.Call.Form.SELECT_TIMED;
import static dev.chan.modelcheck.Call.Form.TIMED;
import static dev.chan.modelcheck.Call.Form.TRY;
import static dev.chan.modelcheck.Call.Form.TRY_CHOOSE;
import static dev.chan.modelcheck.Call.Form.WAIT;
import static dev.chan.modelcheck.Move.A;
import static dev.chan.modelcheck.Move.B;
import static dev.chan.modelcheck.Move.put;
import static dev.chan.modelcheck.Move.take;
import static dev.chan.modelcheck.Scripts.BLOCKING_KINDS;
import static dev.chan.modelcheck.Scripts.KINDS;
import static dev.chan.modelcheck.Scripts.each;
import static dev.chan.modelcheck.Scripts.explore;

import dev.chan.testing.Effort;
import dev.chan.testing.Kind;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Races over how a wait ends. No close comes to the rescue, so a lost wake-up is a deadlock. */
@Tag("model-check")
class WaitingRacesTest {
    @Test
    void sendAgainstReceive() {
        explore(
                150,
                each(
                        KINDS,
                        "receiver waits",
                        script -> script.thread(WAIT.of(take(A))).thread(WAIT.of(put(A, 10)))),
                each(
                        BLOCKING_KINDS,
                        "sender waits",
                        script -> script.full(A).thread(WAIT.of(put(A, 10))).thread(WAIT.of(take(A)))),
                each(
                        BLOCKING_KINDS,
                        "two senders",
                        script -> script.thread(WAIT.of(put(A, 10)))
                                .thread(WAIT.of(put(A, 20)))
                                .thread(WAIT.of(take(A)), WAIT.of(take(A)))));
    }

    /** Those who spin in an unbuffered channel's exchange slots are served without the lock. */
    @Test
    void exchangeSlotsAgainstPartnersAndClose() {
        List<Kind> unbuffered = List.of(Kind.UNBUFFERED);
        explore(
                400,
                each(
                        unbuffered,
                        "two reach for a sender",
                        script -> script.thread(WAIT.of(put(A, 10)))
                                .thread(TRY.of(take(A)), CLOSE.on(A))
                                .thread(TRY.of(take(A)))),
                each(
                        unbuffered,
                        "two reach for a receiver",
                        script -> script.thread(WAIT.of(take(A)))
                                .thread(TRY.of(put(A, 10)), CLOSE.on(A))
                                .thread(TRY.of(put(A, 20)))),
                each(
                        unbuffered,
                        "a receiver after the close",
                        script -> script.thread(WAIT.of(put(A, 10))).thread(CLOSE.on(A), TRY.of(take(A)))),
                each(
                        unbuffered,
                        "a sender after the close",
                        script -> script.thread(WAIT.of(take(A))).thread(CLOSE.on(A), TRY.of(put(A, 10)))));
    }

    /** A channel of capacity 1 uses its exchange slot once it has been waited on. */
    @Test
    void aOneSlotChannelsExchangeAgainstItsValueAndClose() {
        List<Kind> cell = List.of(Kind.buffered(1));
        explore(
                400,
                each(
                        cell,
                        "the exchange does not overtake the cell",
                        script -> script.used(A)
                                .thread(WAIT.of(take(A)))
                                .thread(TRY.of(put(A, 10)), TRY.of(put(A, 20)), TRY.of(put(A, 30)))),
                each(
                        cell,
                        "two reach for a receiver",
                        script -> script.used(A)
                                .thread(WAIT.of(take(A)))
                                .thread(TRY.of(put(A, 10)))
                                .thread(TRY.of(put(A, 20)))),
                each(
                        cell,
                        "a sender after the close",
                        script -> script.used(A).thread(WAIT.of(take(A))).thread(CLOSE.on(A), TRY.of(put(A, 10)))),
                each(
                        cell,
                        "a select with a value elsewhere",
                        script -> script.used(A)
                                .thread(CHOOSE.of(take(A), take(B)))
                                .thread(TRY.of(put(B, 20)), TRY.of(put(A, 10)))));
    }

    /** A select spins in one exchange slot and watches its other cases, so it must not act on one while it can still be served. */
    @Test
    void aSelectInAnExchangeSlotAgainstItsOtherCases() {
        explore(
                400,
                List.of(
                        Script.on("a value elsewhere as a sender comes", Kind.UNBUFFERED, Kind.buffered(1))
                                .thread(CHOOSE.of(take(A), take(B)))
                                .thread(TRY.of(put(B, 20)), TRY.of(put(A, 10))),
                        Script.on("a close elsewhere as a receiver comes", Kind.UNBUFFERED, Kind.UNBUFFERED)
                                .thread(CHOOSE.of(put(A, 10), take(B)))
                                .thread(CLOSE.on(B), TRY_CHOOSE.of(take(A))),
                        Script.on("both in their slots", Kind.UNBUFFERED, Kind.UNBUFFERED)
                                .thread(CHOOSE.of(put(A, 10), take(B)))
                                .thread(CHOOSE.of(take(A), take(B))),
                        Script.on("each in a slot that the other watches", Kind.UNBUFFERED, Kind.UNBUFFERED)
                                .thread(CHOOSE.of(put(A, 10), take(B)))
                                .thread(CHOOSE.of(put(B, 20), take(A)))));
    }

    @Test
    void selectAgainstSelect() {
        explore(
                150,
                each(
                        KINDS,
                        "crossed",
                        script -> script.thread(SELECT.of(take(A), take(B))).thread(SELECT.of(put(B, 10), put(A, 20)))),
                each(
                        List.of(Kind.UNBUFFERED),
                        "each sends and receives",
                        script -> script.thread(SELECT.of(put(A, 10), take(A))).thread(SELECT.of(put(A, 20), take(A)))),
                each(
                        KINDS,
                        "two senders reach for one select",
                        script -> script.thread(SELECT.of(take(A), take(B)), SELECT.of(take(A), take(B)))
                                .thread(WAIT.of(put(A, 10)))
                                .thread(WAIT.of(put(B, 20)))));
    }

    @Test
    void timeoutAgainstCompletion() {
        explore(
                200,
                each(
                        KINDS,
                        "receive",
                        script -> script.thread(TIMED.of(take(A))).thread(TRY.of(put(A, 10)))),
                each(
                        BLOCKING_KINDS,
                        "send",
                        script -> script.full(A).thread(TIMED.of(put(A, 10))).thread(TRY.of(take(A)))),
                each(
                        List.of(Kind.UNBUFFERED),
                        "a select's partner gives up",
                        script -> script.thread(SELECT.of(take(A), take(B)))
                                .thread(SELECT_TIMED.of(put(A, 10)), CLOSE.on(B))));
    }

    @Test
    void interruptAgainstCompletion() {
        explore(
                900,
                each(
                        Effort.LONG ? KINDS : List.of(Kind.UNBUFFERED),
                        "receive",
                        script -> script.thread(WAIT.of(take(A))).thread(INTERRUPT.on(A), TRY.of(put(A, 10)))),
                each(
                        Effort.LONG ? BLOCKING_KINDS : List.of(Kind.buffered(1)),
                        "select",
                        script -> script.full(A)
                                .thread(SELECT.of(put(A, 10), take(B)))
                                .thread(INTERRUPT.on(A), TRY.of(take(A)))));
    }
}
