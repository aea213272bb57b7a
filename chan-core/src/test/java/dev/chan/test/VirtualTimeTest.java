package dev.chan.test;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Request;
import dev.chan.Select;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class VirtualTimeTest {
    static final Instant START = Instant.parse("2000-01-01T00:00:00Z");
    private static final Duration HOUR = ofHours(1);

    @Test
    void everyTimeoutTakesExactlyItsTime() throws Exception {
        List<Task> waits = List.of(
                () -> Time.sleep(HOUR),
                () -> Time.after(HOUR).recv(),
                () -> Time.ticker(HOUR).chan().recv(),
                () -> Chan.unbuffered().tryRecv(HOUR),
                () -> Chan.unbuffered().trySend(1, HOUR),
                () -> Select.choose(HOUR, Chan.never()),
                () -> Select.select(Select.onTimeout(HOUR, () -> 1)),
                () -> assertThrows(TimeoutException.class, () -> Request.ask(Chan.unbuffered(), 1, HOUR)),
                () -> Context.background().withTimeout(HOUR).await(),
                () -> Context.background().withDeadline(START.plus(HOUR)).await(),
                () -> {
                    Chan<Void> rung = Chan.unbuffered();
                    Go.after(HOUR, rung::close);
                    rung.recvOrNull();
                },
                () -> {
                    Chan<Void> release = Chan.unbuffered();
                    var group = new WaitGroup();
                    group.go(release::recvOrNull);
                    assertFalse(group.await(HOUR));
                    release.close();
                },
                () -> assertThrows(
                        CancellationException.class,
                        () -> WaitGroup.run(
                                Context.background().withTimeout(HOUR),
                                group -> group.go(() -> Time.sleep(ofDays(1))))));
        for (Task wait : waits) {
            Simulation.explore(20, () -> {
                assertEquals(START, Time.now());
                wait.run();
                assertEquals(START.plus(HOUR), Time.clock().instant());
            });
        }
    }

    @Test
    void aYearHasAllItsHourlyTicks() throws Exception {
        Simulation.run(() -> {
            var ticks = Time.ticker(HOUR).chan();
            for (int hour = 1; hour <= 365 * 24; hour++) {
                assertEquals(START.plus(ofHours(hour)), ticks.recv());
            }
        });
    }

    @Test
    void othersRunOnAfterMainWhileTheClockStandsStill() throws Exception {
        var finished = new AtomicInteger();
        Simulation.explore(20, () -> {
            Chan<Integer> chan = Chan.unbuffered();
            Go.go(() -> chan.send(1));
            Go.go(() -> {
                finished.addAndGet(chan.recv());
                assertEquals(START, Time.now());
            });
        });
        assertEquals(20, finished.get());
    }

    @Test
    void settleWaitsForAllOthersWithNoTimePassing() throws Exception {
        Simulation.explore(50, () -> {
            Chan<Integer> log = Chan.unbounded();
            Go.go(() -> {
                log.send(1);
                Go.go(() -> log.send(2));
                Time.sleep(HOUR);
                log.send(3);
            });
            Simulation.settle();
            assertEquals(2, log.len());
            assertEquals(START, Time.now());
            Time.sleep(HOUR);
            Simulation.settle();
            assertEquals(3, log.len());
        });
    }

    @Test
    void timeoutBeatsAReadyGoroutineOnlyWhereDelaysAreAllowed() throws Exception {
        assertEquals(Set.of(false), timeoutsOfAPromptAnswer(() -> {}));
        assertEquals(Set.of(false, true), timeoutsOfAPromptAnswer(Simulation::allowDelays));
    }

    private static Set<Boolean> timeoutsOfAPromptAnswer(Runnable first) throws InterruptedException {
        Set<Boolean> timedOut = new HashSet<>();
        Simulation.explore(200, () -> {
            first.run();
            Chan<Integer> answer = Chan.buffered(1);
            Go.go(() -> answer.send(1));
            timedOut.add(Select.choose(HOUR, answer).none());
        });
        return timedOut;
    }

    @Test
    void interruptEndsAWaitWithNoTimePassing() throws Exception {
        Simulation.explore(100, () -> {
            Chan<Instant> woken = Chan.unbuffered();
            Thread sleeper = Go.go(() -> {
                assertThrows(InterruptedException.class, () -> Time.sleep(HOUR));
                assertFalse(Thread.currentThread().isInterrupted());
                woken.send(Time.now());
            });
            sleeper.interrupt();
            assertEquals(START, woken.recv());
        });
    }

    @Test
    void innerRunSharesTheClockAndReportsItsOwnDeadlock() throws Exception {
        Simulation.explore(20, () -> {
            Go.run(() -> {
                Go.go(() -> Time.sleep(ofDays(1)));
                Time.sleep(HOUR);
            });
            assertEquals(START.plus(HOUR), Time.now());
            var deadlock = assertThrows(
                    DeadlockException.class,
                    () -> Go.run(() -> Chan.unbuffered().named("silent").recv()));
            assertTrue(String.valueOf(deadlock.getMessage()).contains("silent"));
        });
    }
}
