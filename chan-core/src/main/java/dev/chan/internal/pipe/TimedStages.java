package dev.chan.internal.pipe;

import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.internal.channel.Batches;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.time.Clock;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;

/** The bodies of the stages that keep time. */
public final class TimedStages {
    private static final int MAX_PRESIZE = 128;

    private TimedStages() {}

    public static <T> void batch(Worker<List<T>> worker, RecvChan<T> in, int maxSize, Duration maxWait)
            throws InterruptedException {
        while (true) {
            var batch = new ArrayList<T>(Math.min(maxSize, MAX_PRESIZE));
            try {
                if (!worker.nextInto(batch, in, maxSize)) {
                    return;
                }
                fill(worker, in, batch, maxSize, maxWait);
            } catch (Throwable stopped) {
                batch.forEach(worker::discard);
                throw stopped;
            }
            worker.send(Collections.unmodifiableList(batch));
        }
    }

    /** It reads the clock only when it has to wait, since that costs more than a receive. */
    @SuppressWarnings("NonApiType") // Only an ArrayList can take many values in one step.
    private static <T> void fill(Worker<?> worker, RecvChan<T> in, ArrayList<T> batch, int maxSize, Duration maxWait)
            throws InterruptedException {
        Clock clock = SchedulerHook.currentClock();
        long start = batch.size() < maxSize ? clock.now() : 0;
        while (batch.size() < maxSize) {
            if (in.cap() == 0 || Batches.receiveReady(in, batch, maxSize - batch.size()) == 0) {
                T value = worker.nextWithin(in, maxWait.minusNanos(clock.now() - start));
                if (value == null) {
                    return;
                }
                batch.add(value);
            }
        }
    }

    public static <T> void throttle(Worker<T> worker, RecvChan<T> in, int count, Duration period)
            throws InterruptedException {
        Clock clock = SchedulerHook.currentClock();
        long nanos = Nanos.of(period);
        // When each value of the last period was received, which may be long after it was offered.
        Deque<Long> passed = new ArrayDeque<>();
        for (T value = worker.next(in); value != null; value = worker.next(in)) {
            try {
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
            } catch (Throwable stopped) {
                worker.discard(value);
                throw stopped;
            }
            worker.send(value);
            passed.addLast(clock.now());
        }
    }

    public static <T> void debounce(Worker<T> worker, RecvChan<T> in, Duration quiet) throws InterruptedException {
        for (T first = worker.next(in); first != null; first = worker.next(in)) {
            T latest = first;
            try {
                for (T newer = first; newer != null; newer = worker.nextWithin(in, quiet)) {
                    latest = newer;
                }
            } catch (Throwable stopped) {
                worker.discard(latest);
                throw stopped;
            }
            worker.send(latest);
        }
    }
}
