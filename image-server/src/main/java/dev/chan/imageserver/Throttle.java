package dev.chan.imageserver;

import dev.chan.Chan;
import dev.chan.SendResult;
import java.time.Duration;

/**
 * Paces the reading of input that the server ignores. Virtual threads are not time-sliced, so a goroutine whose client
 * always has more to say would never give up its carrier. All such goroutines share one throttle, so that together they
 * get one read a millisecond, however many they are. TCP then makes their clients wait.
 */
final class Throttle {
    private static final Duration INTERVAL = Duration.ofMillis(1);

    private final Chan<Boolean> turn = Chan.<Boolean>buffered(1).named("turn to read ignored input");

    /** Waits for the caller's turn, or until its time is up. */
    void pass(Duration timeLeft) throws InterruptedException {
        if (turn.trySend(true, timeLeft) == SendResult.SENT) {
            try {
                Thread.sleep(INTERVAL); // a yield would not do: two that yield can keep a carrier between them
            } finally {
                turn.tryRecv();
            }
        }
    }
}
