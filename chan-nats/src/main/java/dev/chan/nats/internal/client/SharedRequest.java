package dev.chan.nats.internal.client;

import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A question that many threads ask at once. One request is on its way at a time, and it answers all who were waiting
 * when it began. So nobody gets an answer older than the question, and a crowd asks no more often than one thread can.
 */
public final class SharedRequest<R> {
    /** An exception goes to its own caller alone, and the next in the queue asks again. */
    public interface Ask<R> {
        R get() throws InterruptedException;
    }

    private record Answer<R>(long number, R value) {}

    private final AtomicLong begun = new AtomicLong();

    // Held while asking. Fair, so that those whom an answer serves leave before a newcomer asks again.
    private final ReentrantLock asking = new ReentrantLock(true);
    private @Nullable Answer<R> last;

    /** Empty if the deadline passes while others are asking. */
    public Optional<R> get(Deadline deadline, Ask<R> ask) throws InterruptedException {
        long tooEarly = begun.get();
        if (!asking.tryLock(deadline.nanosLeft(), TimeUnit.NANOSECONDS)) {
            return Optional.empty();
        }
        try {
            if (last == null || last.number() <= tooEarly) {
                last = new Answer<>(begun.incrementAndGet(), ask.get());
            }
            return Optional.of(last.value());
        } finally {
            asking.unlock();
        }
    }
}
