package dev.chan;

import static dev.chan.testing.Chans.MOMENT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.internal.park.WaitState;
import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Heap;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The names of channels. */
class NamesTest {
    @Sweep
    void aNameIsGivenToTheSameChannelAndShowsInTheBlockerOfAThreadThatWaitsOnIt(Chan<String> chan, Crew crew)
            throws Exception {
        assertSame(chan, chan.named("jobs"));
        assertEquals("Chan[jobs, len=0, cap=" + chan.cap() + "]", chan.toString());

        Job<String> receiver = crew.blockReceiving(chan, chan::recv);
        Await.until(
                "the blocker says where it waits",
                () -> String.valueOf(LockSupport.getBlocker(receiver.thread()))
                        .startsWith("blocked in receive on jobs"));
        chan.send("a");
        assertEquals("a", receiver.join());
    }

    /** Renaming a thread takes its monitor, which its owner may be holding for as long as it likes. */
    @Test
    void aThreadThatIsNotTheLibrarysIsNeitherRenamedNorLocked() throws Exception {
        Chan<String> questions = Chan.<String>unbuffered().named("questions");
        Chan<String> answers = Chan.unbuffered();
        try (Crew crew = Crew.platform()) {
            Job<Void> worker = crew.run(() -> {
                Thread.currentThread().setName("worker");
                answers.send(questions.recv());
            });
            Await.until("it parks", () -> LockSupport.getBlocker(worker.thread()) instanceof WaitState);
            assertEquals("worker", worker.thread().getName());
            synchronized (worker.thread()) {
                questions.send("a");
                assertEquals(new RecvResult.Value<>("a"), answers.tryRecv(Await.PATIENCE));
            }
        }
    }

    @Test
    void toStringSaysNameFillAndEnd() throws Exception {
        Chan<String> chan = Chan.buffered(2);
        assertEquals("Chan[len=0, cap=2]", chan.toString());
        chan.send("a");
        chan.named("first").named("jobs").close();
        assertEquals("Chan[jobs, len=1, cap=2, closed]", chan.toString());
    }

    @Test
    void viewsArmsAndChoicesShowItToo() throws Exception {
        Chan<String> chan = Chan.buffered(1);
        List<Object> madeBefore =
                List.of(chan.recvOnly(), chan.sendOnly(), chan.sending("a"), Select.choose(chan.sending("a")));
        chan.named("jobs");
        for (Object shown : madeBefore) {
            assertTrue(shown.toString().contains("Chan[jobs, "), shown::toString);
        }
    }

    @Test
    void namingOneNeverChannelNamesNoOther() {
        assertTrue(Chan.never().named("off").toString().contains("off"));
        assertEquals("Chan[len=0, cap=0]", Chan.never().toString());
    }

    @ParameterizedTest
    @ValueSource(ints = {0, '\t', '\n', '\r', 0x1b, 0x7f, 0x85, 0x2028, 0x2029, 0x202e})
    void whatCouldBreakOrDisguiseALineIsEscaped(int c) {
        assertEquals(
                "Chan[a\\u%04xb, len=0, cap=0]".formatted(c),
                Chan.unbuffered().named("a" + Character.toString(c) + "b").toString());
    }

    @ParameterizedTest
    @ValueSource(strings = {"Größe → 🐹", "100%s %n {0} $1", "to client 7"})
    void otherTextStaysAsItIs(String name) {
        assertEquals(
                "Chan[" + name + ", len=0, cap=0]",
                Chan.unbuffered().named(name).toString());
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " ", "\t\n"})
    void aBlankNameIsRefusedAndTheOldOneStays(String blank) {
        Chan<String> chan = Chan.<String>unbuffered().named("jobs");
        assertThrows(IllegalArgumentException.class, () -> chan.named(blank));
        assertEquals("Chan[jobs, len=0, cap=0]", chan.toString());
    }

    @Test
    @SuppressWarnings("NullAway") // Passing null is the point.
    void aNullNameIsRefused() {
        assertThrows(NullPointerException.class, () -> Chan.unbuffered().named(null));
    }

    @Test
    void aNameDoesNotKeepItsChannelAlive() throws Exception {
        var heap = new Heap();
        nameAndWaitOn(heap, "jobs"); // A literal, so the name itself stays alive.
        heap.assertCollected();
    }

    private static void nameAndWaitOn(Heap heap, String name) throws InterruptedException {
        for (Kind kind : Kind.small()) {
            assertTrue(
                    Select.choose(MOMENT, heap.watch(kind.open().named(name))).none());
        }
    }
}
