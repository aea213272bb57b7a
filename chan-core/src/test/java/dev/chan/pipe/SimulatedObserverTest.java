package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.holding;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class SimulatedObserverTest {
    @Test
    void samplesAndReportsKeepVirtualTime() throws Exception {
        Simulation.explore(10, () -> {
            try (var observer = new ChanObserver(Duration.ofMinutes(7))) {
                Chan<Integer> kept = observer.watch("kept", holding(3));
                var row = observer.reports(Duration.ofHours(1)).recv().rows().getLast();
                assertEquals(9, row.samples());
                assertEquals(kept.len(), row.max());
            }
        });
    }

    @Test
    void aChannelsOwnNameServesAndIsFreeOnceItHasClosed() {
        try (var observer = new ChanObserver(Duration.ofHours(1))) {
            assertThrows(IllegalArgumentException.class, () -> observer.watch(holding(1)));
            Chan<Integer> first = observer.watch(holding(1).named("jobs"));
            assertThrows(IllegalArgumentException.class, () -> observer.watch("jobs", holding(2)));
            first.close();
            observer.watch(holding(2).named("jobs").recvOnly());
            assertEquals(
                    List.of("jobs 2"),
                    observer.report().rows().stream()
                            .map(row -> row.name() + " " + row.capacity())
                            .toList());
        }
    }
}
