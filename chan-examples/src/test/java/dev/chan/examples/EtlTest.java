package dev.chan.examples;

import static dev.chan.examples.Outputs.simulatedOutputOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.ChanClosedException;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class EtlTest {
    @Test
    void rowsAreFilteredAndStoredInOrder() throws Exception {
        assertEquals(List.of("stored [5, 6, 2]", "stored [13]"), simulatedOutputOf("etl"));
    }

    @Test
    void theRateHoldsUntilTheDeadlineEndsTheJob() throws Exception {
        Simulation.explore(20, () -> {
            Instant start = Time.now();
            List<Long> storedAt = new ArrayList<>();
            var ended = assertThrows(
                    ChanClosedException.class,
                    () -> Etl.<Integer>run(
                            Context.background(),
                            Duration.ofMillis(2500),
                            Collections.nCopies(100, "row"),
                            String::length,
                            batch -> storedAt.add(
                                    Duration.between(start, Time.now()).toSeconds())));
            assertInstanceOf(TimeoutException.class, ended.getCause());
            assertEquals(List.of(0L, 0L, 1L, 1L, 2L, 2L), storedAt);
            assertEquals(start.plusMillis(2500), Time.now());
        });
    }

    @Test
    void aBadRowEndsTheJobAfterTheRowsBeforeIt() throws Exception {
        Simulation.explore(50, () -> {
            List<Integer> stored = new ArrayList<>();
            var ended = assertThrows(
                    ChanClosedException.class,
                    () -> Etl.<Integer>run(
                            Context.background(),
                            Duration.ofHours(1),
                            List.of("1", "2", "oops", "4"),
                            Integer::parseInt,
                            stored::addAll));
            assertInstanceOf(NumberFormatException.class, ended.getCause());
            assertEquals(List.of(1, 2), stored);
        });
    }
}
