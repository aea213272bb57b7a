package dev.chan;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.otherwise;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.HOUR;
import static dev.chan.testing.Chans.MOMENT;
import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.hugeDurations;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Chans.spentDurations;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.Go;
import dev.chan.test.Simulation;
import dev.chan.testing.Crew;
import dev.chan.testing.Effort;
import dev.chan.testing.Heap;
import dev.chan.testing.Job;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** Timers and tickers. In real time, a test may check that a tick is not early, but never that it is on time. */
class TimeTest {
    @Sweep
    void afterDeliversOnceToEveryWayOfReceivingAndNotEarly() throws Exception {
        for (Ways.Recv recv : Ways.Recv.values()) {
            long start = System.nanoTime();
            RecvChan<Instant> after = Time.after(MOMENT);
            assertNotNull(recv.from(after));
            assertTrue(System.nanoTime() - start >= MOMENT.toNanos(), recv + " was early");
            assertEmpty(after.tryRecv(MOMENT));
            assertFalse(after.isClosed());
        }
    }

    @Sweep
    void tickTellsTheTime() throws Exception {
        Duration error = Duration.between(Time.after(MOMENT).recv(), Instant.now());
        assertTrue(error.abs().compareTo(HOUR) < 0, "off by " + error);
    }

    @Sweep
    void anyDurationIsAccepted() throws Exception {
        for (Duration spent : spentDurations()) {
            assertEquals(1, drain(Time.after(spent)).size());
        }
        for (Duration huge : hugeDurations()) {
            assertEmpty(Time.after(huge).tryRecv(MOMENT));
            assertEmpty(Time.ticker(huge).chan().tryRecv(MOMENT));
            Timer timer = Time.timer(Duration.ZERO);
            timer.reset(huge);
            assertEmpty(timer.chan().tryRecv(MOMENT));
        }
    }

    @Test
    void expiredTimerIsReadyForPollsAndSelects() throws Exception {
        Simulation.explore(20, () -> {
            RecvChan<Instant> polled = Time.after(MOMENT);
            RecvChan<Instant> selected = Time.after(MOMENT);
            Time.sleep(MOMENT);
            assertInstanceOf(RecvResult.Value.class, polled.tryRecv());
            assertTrue(select(selected.onRecv(tick -> true), otherwise(() -> false)));
        });
    }

    @Sweep
    void earliestTimerWinsASelect() throws Exception {
        assertEquals(
                2,
                select(
                        Time.after(HOUR).onRecv(tick -> 1),
                        Time.after(MOMENT).onRecv(tick -> 2),
                        onTimeout(HOUR, () -> 3)));
        assertEquals(3, select(Time.after(HOUR).onRecv(tick -> 1), onTimeout(MOMENT, () -> 3)));
    }

    @Test
    void timerThatLosesASelectKeepsItsTick() throws Exception {
        Simulation.explore(20, () -> {
            RecvChan<Instant> first = Time.after(MOMENT);
            RecvChan<Instant> second = Time.after(MOMENT);
            RecvChan<Instant> loser = select(first.onRecv(tick -> second), second.onRecv(tick -> first));
            assertNotNull(loser.recv());
        });
    }

    @Test
    void stopSaysWhetherItKeptATickFromBeingReceived() throws Exception {
        Simulation.explore(20, () -> {
            Timer running = Time.timer(HOUR);
            assertTrue(running.stop());
            assertFalse(running.stop());
            assertFalse(running.reset(HOUR));
            assertTrue(running.reset(MOMENT));
            running.chan().recv();
            assertFalse(running.stop());
        });
    }

    @Test
    void noEarlierTickSurvivesStopOrReset() throws Exception {
        Simulation.explore(20, () -> {
            Timer stoppedTimer = Time.timer(MOMENT);
            Timer resetTimer = Time.timer(MOMENT);
            Ticker stoppedTicker = Time.ticker(MOMENT);
            Ticker resetTicker = Time.ticker(MOMENT);
            Time.sleep(MOMENT);
            stoppedTimer.stop();
            resetTimer.reset(HOUR);
            stoppedTicker.stop();
            resetTicker.reset(HOUR);
            for (RecvChan<Instant> chan :
                    List.of(stoppedTimer.chan(), resetTimer.chan(), stoppedTicker.chan(), resetTicker.chan())) {
                assertEmpty(chan.tryRecv());
                assertEmpty(chan.tryRecv(MOMENT));
            }
        });
    }

    @Sweep
    void resetReachesABlockedReceiver(Crew crew) {
        Timer timer = Time.timer(HOUR);
        for (Ways.Recv recv : Ways.Recv.values()) {
            Job<Instant> receiver = crew.park(() -> recv.from(timer.chan()));
            timer.reset(MOMENT);
            assertNotNull(receiver.join());
        }
    }

    @Sweep
    void stoppedTickerStartsAgainOnReset(Crew crew) {
        Ticker ticker = Time.ticker(HOUR);
        Job<Long> reader = crew.park(
                () -> ticker.chan().stream().limit(3).filter(Objects::nonNull).count());
        ticker.stop();
        ticker.reset(MOMENT);
        assertEquals(3, reader.join());
    }

    @Sweep
    void eitherStopWinsOrTheTickIsReceived(Crew crew) throws Exception {
        for (int round = 0; round < Effort.of(100, 5_000); round++) {
            Timer timer = Time.timer(Duration.ofNanos(round % 100 * 3_000L));
            Chan<Void> stopReturned = Chan.unbuffered();
            Job<Boolean> receiver = crew.call(() ->
                    prioritized(timer.chan().onRecv(tick -> true), stopReturned.onRecv(none -> false, () -> false)));
            LockSupport.parkNanos(100_000);
            boolean stopped = timer.stop();
            stopReturned.close();
            assertNotEquals(stopped, receiver.join());
        }
    }

    @Test
    void eachTickGoesToOneOfTheBlockedReceivers() throws Exception {
        Simulation.explore(20, () -> {
            Timer timer = Time.timer(HOUR);
            Chan<Integer> served = Chan.unbounded();
            for (int i : range(0, 3)) {
                Go.go(() -> served.send(select(timer.chan().onRecv(tick -> i))));
                Simulation.settle();
            }
            for (int i = 0; i < 3; i++) {
                timer.reset(MOMENT);
                assertEquals(i, served.recv(), "first come, first served");
                assertEmpty(served.tryRecv(HOUR));
            }
        });
    }

    @Sweep
    void tickReachesTheNextReceiverWhenTheFirstLeaves(Crew crew) {
        Timer timer = Time.timer(HOUR);
        Job<Instant> first = crew.park(timer.chan()::recv);
        Job<Instant> second = crew.park(timer.chan()::recv);
        first.interrupt();
        first.joinFailure(InterruptedException.class);
        timer.reset(MOMENT);
        assertNotNull(second.join());
    }

    @Sweep
    void tickerServesManyReadersAndIsNeverEarly(Crew crew) {
        long start = System.nanoTime();
        Ticker ticker = Time.ticker(MOMENT);
        crew.runMany(4, reader -> {
                    for (int i = 0; i < 5; i++) {
                        ticker.chan().recv();
                    }
                })
                .forEach(Job::join);
        assertTrue(System.nanoTime() - start >= 20 * MOMENT.toNanos());
    }

    @Test
    void slowReaderSkipsTicks() throws Exception {
        Simulation.explore(20, () -> {
            Instant start = Time.now();
            Ticker ticker = Time.ticker(HOUR);
            Time.sleep(HOUR.multipliedBy(10));
            for (int hours = 10; hours < 14; hours++) {
                ticker.chan().recv();
                assertEquals(start.plus(HOUR.multipliedBy(hours)), Time.now());
            }
        });
    }

    @Test
    void tickerDoesNotDrift() throws Exception {
        Simulation.explore(20, () -> {
            Instant start = Time.now();
            Ticker ticker = Time.ticker(HOUR);
            Time.sleep(Duration.ofMinutes(90));
            ticker.chan().recv();
            ticker.chan().recv();
            assertEquals(start.plus(HOUR.multipliedBy(2)), Time.now());
        });
    }

    @Sweep
    void tickerWithNoPeriodDoesNotWait() throws Exception {
        for (Duration spent : spentDurations()) {
            Ticker ticker = Time.ticker(spent);
            for (int i = 0; i < 3; i++) {
                assertNotNull(ticker.chan().recv());
            }
        }
    }

    @Test
    void timerChannelCannotBeCastToSend() {
        assertFalse(Time.after(HOUR) instanceof SendChan<?>);
        assertFalse(Time.ticker(HOUR).chan() instanceof SendChan<?>);
    }

    @Sweep
    void runningTimerThatNobodyRefersToIsCollected() throws Exception {
        Heap heap = new Heap();
        heap.watch(Time.after(HOUR)).tryRecv(MOMENT);
        heap.watch(Time.timer(HOUR).chan()).tryRecv(MOMENT);
        heap.watch(Time.ticker(MOMENT).chan()).recv();
        heap.assertCollected();
    }
}
