package dev.chan.imageserver;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.ChanClosedException;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.Fork;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;

/** The actor with the real generator, whose sleep is five seconds, under many schedules. */
class VirtualTimeTest {
    private static final int SCHEDULES = 100;

    private static Coalescer actor(Log log) {
        return new Coalescer(new SlowGenerator(5000, 5000), log);
    }

    /** A client that asks after so many seconds, and gives the second at which it had its answer. */
    private static Fork<Long> client(WaitGroup group, Coalescer actor, int delay, int size)
            throws InterruptedException {
        Instant start = Time.now();
        return group.fork(() -> {
            Time.sleep(Duration.ofSeconds(delay));
            assertEquals(Checkerboard.draw(size).length(), actor.ask(size).length());
            return Duration.between(start, Time.now()).toSeconds();
        });
    }

    @Test
    void aClientWaitsOnlyForWhatIsLeftOfItsSizesGeneration() throws InterruptedException {
        Simulation.explore(SCHEDULES, () -> {
            var log = new Log();
            Coalescer actor = actor(log);
            WaitGroup.run(Context.background(), group -> {
                try (var shutdown = group.context().withCancel()) {
                    group.go(() -> actor.run(shutdown));
                    Fork<Long> first = client(group, actor, 0, 5);
                    Fork<Long> joining = client(group, actor, 3, 5);
                    Fork<Long> otherSize = client(group, actor, 2, 101);
                    Fork<Long> late = client(group, actor, 6, 5);
                    assertEquals(
                            List.of(5L, 5L, 7L, 11L),
                            List.of(first.join(), joining.join(), otherSize.join(), late.join()));
                }
            });
            assertEquals(
                    List.of("generated size=5 clients=2", "generated size=101 clients=1", "generated size=5 clients=1"),
                    log.holding("generated"));
        });
    }

    @Test
    void aShutdownAtAnyMomentRefusesEveryAskerAtOnceAndLeavesNothing() throws InterruptedException {
        Simulation.explore(SCHEDULES, () -> {
            Coalescer actor = actor(new Log());
            Instant start = Time.now();
            WaitGroup.run(Context.background(), group -> {
                Context shutdown = group.context().withCancel();
                group.go(() -> actor.run(shutdown));
                for (int size : List.of(5, 5, 8)) {
                    group.go(() -> assertThrows(ChanClosedException.class, () -> actor.ask(size)));
                }
                group.go(shutdown::cancel);
            });
            assertEquals(start, Time.now());
        });
    }

    @Test
    void aGenerationThatAShutdownCutsShortIsNoFailure() throws InterruptedException {
        Simulation.explore(SCHEDULES, () -> {
            var log = new Log();
            Coalescer actor = actor(log);
            WaitGroup.run(Context.background(), group -> {
                Context shutdown = group.context().withCancel();
                group.go(() -> actor.run(shutdown));
                for (int size : List.of(5, 5, 8)) {
                    group.go(() -> assertInstanceOf(
                            CancellationException.class,
                            assertThrows(ChanClosedException.class, () -> actor.ask(size))
                                    .getCause()));
                }
                Simulation.settle();
                shutdown.cancel();
            });
            assertEquals(List.of(), log.holding("failed"));
        });
    }
}
