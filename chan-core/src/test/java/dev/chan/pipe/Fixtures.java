package dev.chan.pipe;

import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.internal.park.WaitState;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

final class Fixtures {
    private Fixtures() {}

    static List<Integer> upTo(int end) {
        return IntStream.range(0, end).boxed().toList();
    }

    /** An open channel that holds 0 to {@code end - 1}. */
    static Chan<Integer> holding(int end) {
        Chan<Integer> chan = Chan.buffered(end);
        upTo(end).forEach(chan::trySend);
        return chan;
    }

    /** Receives until the channel fails, and returns the cause. */
    static <T> Throwable drainToFailure(RecvChan<T> chan, List<T> into) {
        return assertThrows(ChanClosedException.class, () -> chan.forEach(into::add))
                .getCause();
    }

    /** The test's timeout bounds the wait. */
    static void until(BooleanSupplier condition) throws InterruptedException {
        while (!condition.getAsBoolean()) {
            Time.sleep(Duration.ofMillis(1));
        }
    }

    /** Waits until the thread is parked in a channel operation that only another thread can end. */
    static void untilStuck(Thread thread) throws InterruptedException {
        until(() -> LockSupport.getBlocker(thread) instanceof WaitState wait && wait.isStuck());
    }
}
