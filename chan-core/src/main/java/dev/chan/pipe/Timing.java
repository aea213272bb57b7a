package dev.chan.pipe;

import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.Time;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.time.Clock;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The bodies of the stages that keep time. */
final class Timing {
    private Timing() {}

    static <T> void batch(Stage<List<T>> stage, RecvChan<T> in, int maxSize, Duration maxWait)
            throws InterruptedException {
        Clock clock = SchedulerHook.currentClock();
        for (T first = stage.next(in); first != null; first = stage.next(in)) {
            long start = clock.now();
            List<T> batch = new ArrayList<>();
            T value = first;
            while (value != null) {
                batch.add(value);
                value = batch.size() < maxSize ? nextWithin(stage, in, maxWait.minusNanos(clock.now() - start)) : null;
            }
            stage.send(Collections.unmodifiableList(batch));
        }
    }

    static <T> void throttle(Stage<T> stage, RecvChan<T> in, int count, Duration period) throws InterruptedException {
        Clock clock = SchedulerHook.currentClock();
        long nanos = Nanos.of(period);
        // When each value of the last period was received, which may be long after it was offered.
        Deque<Long> passed = new ArrayDeque<>();
        for (T value = stage.next(in); value != null; value = stage.next(in)) {
            while (!passed.isEmpty()) {
                long left = nanos - (clock.now() - passed.getFirst());
                if (left <= 0) {
                    passed.removeFirst();
                } else if (passed.size() == count) {
                    Time.sleep(Duration.ofNanos(left));
                } else {
                    break;
                }
            }
            stage.send(value);
            passed.addLast(clock.now());
        }
    }

    static <T> void debounce(Stage<T> stage, RecvChan<T> in, Duration quiet) throws InterruptedException {
        for (T first = stage.next(in); first != null; first = stage.next(in)) {
            T latest = first;
            for (T newer = first; newer != null; newer = nextWithin(stage, in, quiet)) {
                latest = newer;
            }
            stage.send(latest);
        }
    }

    /** The next value, or null if the time passes or the input ends. */
    private static <T> @Nullable T nextWithin(Stage<?> stage, RecvChan<T> in, Duration timeout)
            throws InterruptedException {
        RecvResult<T> result = in.tryRecv(timeout);
        if (result instanceof RecvResult.Closed<T> end) {
            stage.inputEnded(end.cause());
        }
        return result instanceof RecvResult.Value<T> next ? next.value() : null;
    }
}
