package dev.chan;

import static dev.chan.Select.otherwise;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.assertValue;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.fill;
import static dev.chan.testing.Chans.range;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Crew;
import dev.chan.testing.Heap;
import dev.chan.testing.Job;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The edges of making a channel, and the channel that is never ready. */
class FactoriesTest {
    @Test
    void capacityZeroIsUnbuffered() {
        Chan<Integer> chan = Chan.buffered(0);
        assertEquals(0, chan.cap());
        assertEquals(SendResult.FULL, chan.trySend(1));
    }

    @Test
    void senselessArgumentsAreRefused() {
        assertThrows(IllegalArgumentException.class, () -> Chan.buffered(-1));
        for (int cap : List.of(0, -1, Integer.MIN_VALUE)) {
            assertThrows(IllegalArgumentException.class, () -> Chan.sliding(cap, value -> {}));
            assertThrows(IllegalArgumentException.class, () -> Chan.dropping(cap, value -> {}));
        }
        assertThrows(NullPointerException.class, () -> Chan.sliding(1, null));
        assertThrows(NullPointerException.class, () -> Chan.dropping(1, null));
    }

    @ParameterizedTest
    @ValueSource(ints = {(1 << 30) + 1, Integer.MAX_VALUE})
    void capacityAboveTheLimitIsRefusedWithTheLimitNamed(int cap) {
        for (Kind kind : List.of(Kind.buffered(cap), Kind.sliding(cap), Kind.dropping(cap))) {
            String message =
                    assertThrows(IllegalArgumentException.class, kind::open).getMessage();
            assertTrue(message.contains(Integer.toString(1 << 30)), message);
        }
    }

    @Test
    void hugeCapacityCostsNoMemoryUpFront() throws Throwable {
        List<Chan<Integer>> kept = new ArrayList<>();
        Heap.assertFlat(() -> kept.add(Chan.buffered(1 << 30)));
        Chan<Integer> chan = kept.getFirst();
        assertEquals(1 << 30, chan.cap());
        assertEquals(fill(chan), drain(chan));
    }

    @ParameterizedTest
    @ValueSource(ints = {4, 5, 7, 8, 9, 63, 64, 65, 1023, 1024, 1025, 4097, 65_536, 100_003})
    void capacityIsExactOnEveryLap(int cap) {
        Chan<Integer> chan = Chan.buffered(cap);
        List<Integer> values = range(0, cap);
        for (int lap = 0; lap < 3; lap++) {
            values.forEach(value -> assertEquals(SendResult.SENT, chan.trySend(value)));
            assertEquals(SendResult.FULL, chan.trySend(-1));
            assertEquals(cap, chan.len());
            assertValue(0, chan.tryRecv());
            assertEquals(SendResult.SENT, chan.trySend(cap));
            assertEquals(range(1, cap + 1), drain(chan));
        }
    }

    @Sweep
    void neverIsNeverReady() throws Exception {
        Chan<Integer> never = Chan.never();
        assertEquals(0, never.len());
        assertEquals(0, never.cap());
        assertEquals(SendResult.FULL, never.trySend(1));
        assertEquals(SendResult.FULL, never.trySend(1, MOMENT));
        assertEmpty(never.tryRecv());
        assertEmpty(never.tryRecv(MOMENT));
        assertEquals(0, select(never.onRecv(value -> 1), never.onSend(1, () -> 2), otherwise(() -> 0)));
        assertThrows(NullPointerException.class, () -> never.send(null));
    }

    @Sweep
    void sendersAndReceiversOnNeverDoNotMeet(Crew crew) {
        Chan<Integer> never = Chan.never();
        List<Job<Integer>> jobs = new ArrayList<>();
        Stream.of(Ways.Recv.values()).forEach(recv -> jobs.add(crew.park(() -> recv.from(never))));
        Stream.of(Ways.Send.values()).forEach(send -> jobs.add(crew.park(() -> send.to(never, 1))));
        for (Job<Integer> job : jobs) {
            job.interrupt();
            job.joinFailure(InterruptedException.class);
        }
    }

    @Test
    void neverCannotBeClosed() {
        Chan<Integer> never = Chan.never();
        assertThrows(RuntimeException.class, never::close);
        assertThrows(RuntimeException.class, never::closeOrThrow);
        assertThrows(RuntimeException.class, () -> never.fail(new IOException()));
        assertFalse(never.isClosed());
    }
}
