package dev.chan.modelcheck;

import static dev.chan.modelcheck.Move.A;
import static dev.chan.modelcheck.Move.put;
import static dev.chan.modelcheck.Move.take;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.chan.testing.Kind;
import java.util.List;
import org.jetbrains.lincheck.LincheckAssertionError;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The model checks can fail: they would otherwise stay green if Lincheck, or the engine's way of waiting, changed. */
@Tag("model-check")
class ExplorerTest {
    /** With spurious wake-ups the receiver would spin instead, which Lincheck reports as a livelock. */
    @Test
    void receiverThatNobodyWakesIsADeadlock() {
        Explorer.unreadableJdk().ifPresent(why -> {
            System.err.println(why); // Here alone, so that it is said once.
            abort(why);
        });
        Script script = Script.on("stranded", Kind.UNBUFFERED, Kind.UNBUFFERED)
                .thread(Call.Form.WAIT.of(take(A)))
                .thread(Call.Form.LEN.on(A));
        LincheckAssertionError error =
                assertThrows(LincheckAssertionError.class, () -> Explorer.explore(10, List.of(script)));
        assertTrue(error.getMessage().contains("All unfinished threads are in deadlock"), error.getMessage());
    }

    @Test
    void modelAcceptsOnlyWhatAChannelCouldDo() {
        Event sendsOne = moved(put(A, 1), 1, 0, 1);
        Event sendsTwo = moved(put(A, 2), 2, 2, 3);
        assertTrue(possible(Kind.buffered(2), sendsOne, sendsTwo, moved(take(A), 1, 4, 5)));
        assertFalse(possible(Kind.buffered(2), sendsOne, sendsTwo, moved(take(A), 2, 4, 5)), "out of order");
        assertTrue(
                possible(Kind.buffered(2), moved(put(A, 1), 1, 0, 4), sendsTwo, moved(take(A), 2, 5, 6)),
                "overlapping");
        assertFalse(possible(Kind.buffered(1), sendsOne, sendsTwo), "over capacity");
        assertFalse(possible(Kind.buffered(2), sendsOne, moved(take(A), 1, 2, 3), moved(take(A), 1, 4, 5)), "doubled");
        assertFalse(
                possible(
                        Kind.buffered(2),
                        sendsOne,
                        new Event(Call.Form.TRY.of(take(A)), new Answer.NotReady(), 2, 3, 0)),
                "spuriously empty");
        assertTrue(possible(Kind.UNBUFFERED, moved(put(A, 1), 1, 0, 3), moved(take(A), 1, 1, 2)));
        assertFalse(possible(Kind.UNBUFFERED, sendsOne, moved(take(A), 1, 2, 3)), "stored without a buffer");
    }

    private static Event moved(Move move, int value, int began, int ended) {
        return new Event(Call.Form.WAIT.of(move), new Answer.Moved(move, List.of(value)), began, ended, 0);
    }

    private static boolean possible(Kind kind, Event... events) {
        return Linearizer.explains(Model.of(List.of(kind)), List.of(events), end -> true);
    }
}
