package dev.chan.internal.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanStats;
import dev.chan.RecvResult;
import dev.chan.Select;
import dev.chan.SendResult;
import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A thread stops in mid-operation, as under a debugger. Those who need that channel wait without harming any other. */
@Tag("stress")
class StallTest {
    private static final Duration MOMENT = Duration.ofMillis(1);

    private final Chan<Integer> chan = Chan.unbounded();
    private final long[] cursors = ((UnboundedChannel<Integer>) chan).cursors;

    /** As a sender that has claimed its turn and gone no further. */
    private void stall() {
        Cursors.move(cursors, Cursors.tail(cursors), 1);
    }

    private void resume() {
        Cursors.move(cursors, Cursors.tail(cursors), -1);
    }

    @Test
    void thoseWhoWaitForItGiveUpTheirCarriers() {
        stall();
        try (Crew crew = Crew.virtual()) {
            List<Job<Void>> held =
                    crew.runMany(4 * Runtime.getRuntime().availableProcessors(), thread -> chan.tryRecv());
            held.forEach(job -> Await.until("it sleeps", job::isParked));
            assertEquals(42, crew.call(() -> 42).join());
            resume();
            held.forEach(Job::join);
        }
    }

    @Test
    void aTimeoutEndsTheWait() throws Exception {
        stall();
        assertEquals(new RecvResult.Empty<Integer>(), chan.tryRecv(MOMENT));
        assertEquals(SendResult.FULL, chan.trySend(1, MOMENT));
        assertTrue(Select.choose(MOMENT, chan).none());
        resume();
        assertEquals(new ChanStats(0, Integer.MAX_VALUE, 0, 0, false), chan.stats());
    }

    @Test
    void anInterruptEndsTheWait() {
        stall();
        try (Crew crew = Crew.virtual()) {
            for (Job<?> job : List.of(
                    crew.park(chan::recv),
                    crew.park(() -> chan.sendIfOpen(1)),
                    crew.park(() -> chan.recvBatch(new ArrayList<>(), 2)),
                    crew.park(() -> Select.choose(chan, Chan.unbuffered())))) {
                job.interrupt();
                job.joinFailure(InterruptedException.class);
            }
        }
        resume();
        assertEquals(new RecvResult.Empty<Integer>(), chan.tryRecv());
    }
}
