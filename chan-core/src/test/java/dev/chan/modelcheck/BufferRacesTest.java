package dev.chan.modelcheck;

import static dev.chan.modelcheck.Call.Form.BATCH;
import static dev.chan.modelcheck.Call.Form.CLOSE;
import static dev.chan.modelcheck.Call.Form.FAIL;
import static dev.chan.modelcheck.Call.Form.IS_CLOSED;
import static dev.chan.modelcheck.Call.Form.LEN;
import static dev.chan.modelcheck.Call.Form.PRIORITIZED;
import static dev.chan.modelcheck.Call.Form.PRIORITIZED_OR_DEFAULT;
import static dev.chan.modelcheck.Call.Form.SELECT;
import static dev.chan.modelcheck.Call.Form.SELECT_OR_DEFAULT;
import static dev.chan.modelcheck.Call.Form.TRY;
import static dev.chan.modelcheck.Call.Form.WAIT;
import static dev.chan.modelcheck.Move.A;
import static dev.chan.modelcheck.Move.B;
import static dev.chan.modelcheck.Move.put;
import static dev.chan.modelcheck.Move.take;
import static dev.chan.modelcheck.Scripts.BLOCKING_KINDS;
import static dev.chan.modelcheck.Scripts.KINDS;
import static dev.chan.modelcheck.Scripts.STORING_KINDS;
import static dev.chan.modelcheck.Scripts.each;
import static dev.chan.modelcheck.Scripts.explore;

import dev.chan.testing.Kind;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Races over what a buffer holds, and what a select or a close finds there. */
@Tag("model-check")
class BufferRacesTest {
    @Test
    void closeAgainstCompletion() {
        explore(
                120,
                each(
                        KINDS,
                        "send and receive",
                        script -> script.thread(WAIT.of(take(A)))
                                .thread(WAIT.of(put(A, 10)))
                                .thread(FAIL.on(A))),
                each(
                        KINDS,
                        "what the closer sees",
                        script -> script.thread(TRY.of(put(A, 10)), IS_CLOSED.on(A))
                                .thread(CLOSE.on(A), TRY.of(take(A)))),
                each(
                        BLOCKING_KINDS,
                        "select",
                        script -> script.full(A)
                                .thread(SELECT.of(put(A, 10), take(B)))
                                .thread(CLOSE.on(A), TRY.of(take(A)))));
    }

    @Test
    void choiceAgainstAValueThatMovesBehindIt() {
        explore(
                150,
                each(
                        STORING_KINDS,
                        "default, from a to b",
                        script -> script.holding(A, 1)
                                .thread(SELECT_OR_DEFAULT.of(take(A), take(B)))
                                .thread(TRY.of(put(B, 10)), TRY.of(take(A)))),
                each(
                        STORING_KINDS,
                        "default, from b to a",
                        script -> script.holding(B, 1)
                                .thread(SELECT_OR_DEFAULT.of(take(A), take(B)))
                                .thread(TRY.of(put(A, 10)), TRY.of(take(B)))),
                each(
                        List.of(Kind.buffered(1)),
                        "default, as room moves",
                        script -> script.full(A)
                                .thread(PRIORITIZED_OR_DEFAULT.of(put(A, 10), put(B, 20)))
                                .thread(TRY.of(take(A)), TRY.of(put(B, 30)))),
                each(
                        STORING_KINDS,
                        "priority",
                        script -> script.thread(PRIORITIZED.of(take(A), take(B)))
                                .thread(TRY.of(put(A, 10)), TRY.of(put(B, 20)))));
    }

    @Test
    void slotsAgainstTheNextLap() {
        List<Kind> rings = List.of(Kind.buffered(1), Kind.buffered(2), Kind.sliding(1));
        explore(
                120,
                each(
                        STORING_KINDS,
                        "what len counts can be received",
                        script -> script.thread(TRY.of(put(A, 10))).thread(LEN.on(A), TRY.of(take(A)))),
                each(
                        rings,
                        "single values",
                        script -> script.full(A)
                                .thread(TRY.of(take(A)), LEN.on(A))
                                .thread(TRY.of(put(A, 10)), TRY.of(take(A)), TRY.of(put(A, 20)))),
                each(
                        List.of(Kind.buffered(2), Kind.UNBOUNDED),
                        "two receivers",
                        script -> script.holding(A, 1)
                                .thread(TRY.of(put(A, 10)), TRY.of(take(A)))
                                .thread(TRY.of(put(A, 20)), TRY.of(take(A)))),
                each(
                        List.of(Kind.buffered(1), Kind.buffered(2)),
                        "a batch behind a receive",
                        script -> script.full(A).thread(TRY.of(take(A))).thread(BATCH.of(put(A, 10)))),
                each(
                        List.of(Kind.buffered(1), Kind.buffered(2)),
                        "a batch behind a send",
                        script -> script.thread(TRY.of(put(A, 10))).thread(BATCH.of(take(A)))),
                each(
                        List.of(Kind.buffered(2), Kind.buffered(3)),
                        "batches",
                        script -> script.holding(A, 1)
                                .thread(BATCH.of(take(A)), TRY.of(take(A)))
                                .thread(BATCH.of(put(A, 10)), TRY.of(put(A, 20)))));
    }
}
