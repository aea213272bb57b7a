package dev.chan.imageserver;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import java.time.Instant;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SlowGeneratorTest {
    @Test
    void theDelayTakesEveryValueInItsRange() {
        var generator = new SlowGenerator(3, 6);
        assertEquals(
                Set.of(3L, 4L, 5L, 6L),
                Stream.generate(generator::nextDelayMillis).limit(1000).collect(Collectors.toSet()));
    }

    @Test
    void generatingSleeps() throws InterruptedException {
        Simulation.run(() -> {
            Instant start = Time.now();
            new SlowGenerator(200, 200).generate(1);
            assertEquals(start.plusMillis(200), Time.now());
        });
    }

    @Test
    void aLargeBoardWaitsForATurnAndASmallOneDoesNot() throws InterruptedException {
        Chan<Boolean> turns = Chan.buffered(1);
        turns.send(true);
        var generator = new SlowGenerator(0, 0, turns);
        try (var large = new WaitGroup()) {
            large.go(() -> generator.generate(1000));
            while (turns.stats().blockedSenders() == 0) {
                Thread.sleep(1);
            }
            assertEquals(Checkerboard.png(5).length, generator.generate(5).length());
            turns.recv();
            large.await();
        }
        assertEquals(0, turns.len());
    }

    @Test
    void aFailedDrawingGivesUpItsTurn() {
        var generator = new SlowGenerator(0, 0);
        assertThrows(IllegalArgumentException.class, () -> generator.generate(Checkerboard.MAX_SIZE + 1));
        assertEquals(0, generator.turns().len());
    }
}
