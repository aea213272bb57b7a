package dev.chan;

import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.HOUR;
import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.offer;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import dev.chan.testing.Sweep;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

/** Select as a statement. */
@SuppressWarnings("deprecation") // It is deprecated, and must keep working.
class OnTest {
    private final List<String> log = new ArrayList<>();

    @Sweep
    void recvRunsItsActionWithTheValue(Chan<String> chan, Crew crew) throws Exception {
        offer(crew, chan, "first");
        select(On.recv(chan, log::add), On.timeout(HOUR, () -> log.add("timeout")));
        offer(crew, chan, "second");
        select(On.recv(chan, log::add, () -> log.add("closed")));
        assertEquals(List.of("first", "second"), log);
    }

    @Sweep
    void sendRunsItsActionOnceTheValueHasGone(Chan<String> chan, Crew crew) throws Exception {
        Job<String> receiver = crew.blockReceiving(chan, chan::recv);
        select(On.send(chan, "value", () -> log.add(receiver.join())), On.otherwise(() -> log.add("otherwise")));
        assertEquals(List.of("value"), log);
    }

    @Sweep
    void closeRunsTheClosedActionOrThrows(Chan<String> chan, Crew crew) throws Exception {
        Chan<Void> done = Chan.unbuffered();
        Job<?> watcher = crew.blockReceiving(done, () -> select(On.closed(done, () -> log.add("woken"))));
        done.close();
        chan.close();
        watcher.join();
        select(On.recv(chan, log::add, () -> log.add("closed")));
        assertThrows(ChanClosedException.class, () -> select(On.recv(chan, log::add)));
        assertThrows(ChanClosedException.class, () -> select(On.send(chan, "value", () -> log.add("sent"))));
        assertEquals(List.of("woken", "closed"), log);
    }

    @Sweep
    void failureDoesNotRunTheClosedAction(Chan<String> chan) {
        IOException cause = new IOException();
        chan.fail(cause);
        Executable recv = () -> select(On.recv(chan, log::add, () -> log.add("closed")));
        assertSame(cause, assertThrows(ChanClosedException.class, recv).getCause());
        assertEquals(List.of(), log);
    }

    @Sweep
    void statementsTakeGuardsPriorityAndPreparation() throws Exception {
        Chan<String> chan = Chan.unbounded();
        select(On.recv(chan, log::add), On.timeout(MOMENT, () -> log.add("timeout")));
        chan.send("a");
        chan.send("b");
        select(On.recv(chan, log::add).when(false), On.otherwise(() -> log.add("guarded")));
        prioritized(On.recv(chan, log::add), On.send(chan, "c", () -> log.add("sent")));
        Select<?> prepared = Select.prepare(On.recv(chan, log::add), On.otherwise(() -> log.add("empty")));
        prepared.await();
        prepared.await();
        assertEquals(List.of("timeout", "guarded", "a", "b", "empty"), log);
    }

    @Test
    void nullActionsAreRefusedWhenTheCaseIsMade() {
        Chan<String> chan = Chan.unbuffered();
        assertThrows(NullPointerException.class, () -> On.recv(chan, null));
        assertThrows(NullPointerException.class, () -> On.recv(chan, log::add, null));
        assertThrows(NullPointerException.class, () -> On.send(chan, "value", null));
        assertThrows(NullPointerException.class, () -> On.closed(Chan.never(), null));
        assertThrows(NullPointerException.class, () -> On.timeout(HOUR, null));
        assertThrows(NullPointerException.class, () -> On.otherwise(null));
    }
}
