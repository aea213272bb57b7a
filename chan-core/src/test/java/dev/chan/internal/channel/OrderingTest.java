package dev.chan.internal.channel;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Select;
import dev.chan.Time;
import dev.chan.internal.park.Status;
import dev.chan.internal.time.Nanos;
import dev.chan.test.Simulation;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Orderings inside the engine whose races are too narrow to wait for, so these stop an operation halfway by hand. */
class OrderingTest {
    /** A bulk copy may write a slot twice, so the other end must not get past the first slot before the copy is over. */
    @Test
    void aBatchPublishesItsFirstSlotLast() {
        String[] ring = new String[4];
        assertThrows(ArrayStoreException.class, () -> Slots.storeAll(ring, 0, new Object[] {"a", "b", 3}, 3));
        assertArrayEquals(new String[] {null, "b", null, null}, ring);
    }

    @Test
    void aBatchClearsItsFirstSlotLast() {
        Object[] ring = {"a", "b", "c", "d"};
        assertThrows(IndexOutOfBoundsException.class, () -> Slots.clearAll(ring, 0, 200));
        assertEquals("a", ring[0]);
    }

    /** A value that goes straight to a waiter moves neither end of the buffer. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, Integer.MAX_VALUE})
    void theVersionHasGrownBeforeAServedWaiterCanAct(int cap) {
        AbstractChannel<?> chan = AbstractChannel.of(cap == Integer.MAX_VALUE ? Chan.unbounded() : Chan.buffered(cap));
        try (Crew crew = Crew.platform()) {
            Job<?> receiver = crew.blockReceiving(chan, chan::recv);
            long before = chan.version(true);
            AbstractChannel.Step<AbstractChannel<?>, Integer> serve = (held, value) -> {
                held.offerLocked(value);
                return held.version(true);
            };
            assertTrue((Long) AbstractChannel.locked(chan, serve, 7) > before);
            assertEquals(7, receiver.join());
        }
    }

    /** Until the unlock, the channel still says that a receiver is queued, although a value is now there for the next. */
    @Test
    void chooseFirstDoesNotPassAValueThatABatchHasJustLeft() throws Exception {
        Chan<String> urgent = Chan.buffered(2);
        Chan<String> other = Chan.buffered(2);
        other.send("other");
        try (Crew crew = Crew.platform()) {
            Job<String> receiver = crew.blockReceiving(urgent, urgent::recv);
            AbstractChannel.Step<AbstractChannel<?>, String> batch = (held, second) -> {
                held.offerLocked("first");
                held.offerLocked(second);
                return crew.park(() -> Select.chooseFirst(urgent, other).value(urgent));
            };
            var chooser = (Job<?>) AbstractChannel.locked(AbstractChannel.of(urgent), batch, "second");
            assertEquals(List.of("first", "second"), List.of(receiver.join(), chooser.join()));
        }
    }

    /** The send may have returned already, with its last store still on the way to this core. */
    @Test
    void anUnboundedChannelIsNotEmptyOnceASenderHasClaimedTheTail() {
        var chan = new UnboundedChannel<Integer>();
        assertEquals(Status.NOT_READY, chan.pollFast(ReceiveOp.PLAIN));
        Cursors.move(chan.cursors, Cursors.tail(chan.cursors), 1);
        assertEquals(Status.NEEDS_LOCK, chan.pollFast(ReceiveOp.PLAIN));
    }

    @Test
    void aTimersVersionGrowsWithEveryChangeAndNeverComesBack() throws Exception {
        var timer = new TimerChannel();
        List<Long> versions = new ArrayList<>(List.of(timer.version(false)));
        for (int round = 0; round < 2; round++) {
            timer.start(Nanos.FOREVER, 0);
            versions.add(timer.version(false));
            timer.start(0, 0);
            versions.add(timer.version(false));
            timer.recv();
            versions.add(timer.version(false));
            timer.stop();
            versions.add(timer.version(false));
        }
        assertEquals(List.copyOf(new TreeSet<>(versions)), versions);
    }

    @Test
    void aTimersVersionGrowsAsItsTickFallsDue() throws Exception {
        Simulation.run(() -> {
            var timer = new TimerChannel();
            timer.start(5, 0);
            long before = timer.version(false);
            Time.sleep(Duration.ofNanos(5));
            assertTrue(timer.version(false) > before);
        });
    }
}
