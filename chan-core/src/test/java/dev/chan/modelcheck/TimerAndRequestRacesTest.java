package dev.chan.modelcheck;

import static dev.chan.testing.Chans.HOUR;
import static dev.chan.testing.Chans.assertEmpty;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.RecvResult;
import dev.chan.Request;
import dev.chan.Time;
import dev.chan.Timer;
import dev.chan.testing.Effort;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Races in what is built on channels. Here an hour never passes. */
@Tag("model-check")
class TimerAndRequestRacesTest {
    @Test
    void timersAndRequests() {
        Explorer.explore(
                Effort.of(150, 1_500),
                List.<Supplier<Race>>of(
                        TimerAndRequestRacesTest::resetWakesAReceiver,
                        TimerAndRequestRacesTest::stopOrReceiveGetsTheTick,
                        TimerAndRequestRacesTest::replySucceedsOnlyIfTheAskerGetsIt));
    }

    private static Race resetWakesAReceiver() {
        Timer timer = Time.timer(HOUR);
        return new Duel<>(timer.chan()::recv, () -> timer.reset(Duration.ZERO), (tick, wasRunning) -> {
            assertTrue(wasRunning);
            assertEmpty(timer.chan().tryRecv());
        });
    }

    private static Race stopOrReceiveGetsTheTick() {
        Timer timer = Time.timer(Duration.ZERO);
        return new Duel<Boolean, Boolean>(
                () -> timer.chan().tryRecv() instanceof RecvResult.Value,
                timer::stop,
                (received, stopped) -> assertNotEquals(received, stopped));
    }

    private static Race replySucceedsOnlyIfTheAskerGetsIt() {
        Chan<Request<Integer, Boolean>> server = Chan.buffered(1);
        Callable<Boolean> ask = () -> {
            try {
                return Request.ask(server, 1, Duration.ZERO);
            } catch (TimeoutException left) {
                return false;
            }
        };
        return new Duel<Boolean, Boolean>(
                ask, () -> server.recv().reply(true), (answered, replied) -> assertEquals(answered, replied));
    }
}
