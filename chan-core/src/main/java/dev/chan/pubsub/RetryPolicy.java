package dev.chan.pubsub;

import dev.chan.internal.park.SchedulerHook;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * Says how long a failed message waits for its next attempt. Later messages flow meanwhile.
 *
 * {@snippet :
 * orders.withRetry(attempt -> attempt < 3 ? Optional.of(Duration.ofSeconds(1)) : Optional.empty())
 *         .listen("billing", order -> charge(order));
 * }
 */
@FunctionalInterface
public interface RetryPolicy {
    /**
     * The delay before the next attempt, or empty to make the message a {@link DeadLetter}.
     *
     * @param attempt the attempt that has just failed, from 1
     */
    Optional<Duration> delayAfter(int attempt);

    /** {@linkplain #exponential Exponential} from 100 ms up to 30 s, with 10 attempts. */
    static RetryPolicy defaults() {
        return exponential(Duration.ofMillis(100), Duration.ofSeconds(30), 10);
    }

    /**
     * Backoff with jitter. The ceiling starts at {@code first} and doubles with each attempt, up to {@code longest}.
     * Each delay is drawn from the upper half below its ceiling, so messages that failed together come back apart.
     *
     * @param attempts how many attempts a message gets, the first included
     */
    static RetryPolicy exponential(Duration first, Duration longest, int attempts) {
        if (first.isNegative() || longest.compareTo(first) < 0) {
            throw new IllegalArgumentException(
                    "delays must satisfy 0 <= first <= longest, got " + first + " and " + longest);
        }
        if (attempts < 1) {
            throw new IllegalArgumentException("attempts must be at least 1, got " + attempts);
        }
        double firstNanos = (double) TimeUnit.NANOSECONDS.convert(first);
        double longestNanos = (double) TimeUnit.NANOSECONDS.convert(longest);
        return attempt -> {
            if (attempt >= attempts) {
                return Optional.empty();
            }
            double ceiling = Math.min(Math.scalb(firstNanos, attempt - 1), longestNanos);
            double jitter = SchedulerHook.currentRandom().nextDouble(0.5, 1);
            return Optional.of(Duration.ofNanos((long) (ceiling * jitter)));
        };
    }
}
