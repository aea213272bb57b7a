package dev.chan.internal.interop;

import dev.chan.Chan;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Decides when {@code fromPublisher} returns. A hot publisher is known to have seen the demand only when {@code subscribe}
 * and the first {@code request} have both returned. But a cold one may keep either call for as long as it has values, and
 * may be waiting there for the very caller. The protocol cannot tell the two apart, so that wait is bounded.
 *
 * <p>The flags only ever turn true. Each change leaves a token in {@code changed}, so the caller, who looks at the flags
 * and then waits for a token, misses none.
 */
final class SetUp {
    // For a publisher that is blocked after its first value, one that is blocked before it, and one that is still
    // running.
    private static final Duration EMITTING_LIMIT = Duration.ofMillis(10);
    private static final Duration BLOCKED_LIMIT = Duration.ofMillis(500);
    private static final Duration RUNNING_LIMIT = Duration.ofSeconds(1);

    private final Chan<Boolean> changed = Chan.buffered(1);
    private volatile boolean subscribed;
    private volatile boolean subscribeReturned;
    private volatile boolean requestReturned;
    private volatile boolean emitted;
    private volatile boolean over;
    private volatile @Nullable Throwable thrown;

    void subscribed() {
        subscribed = true;
        changed.trySend(true);
    }

    void subscribeReturned() {
        subscribeReturned = true;
        changed.trySend(true);
    }

    void subscribeThrew(Throwable unchecked) {
        thrown = unchecked;
    }

    void requestReturned() {
        requestReturned = true;
        changed.trySend(true);
    }

    /** Once the demand is used up, only the caller can bring about more. */
    void emitted(boolean lastRequested) {
        if (over) {
            return;
        }
        if (lastRequested) {
            end();
        } else if (!emitted) {
            emitted = true;
            changed.trySend(true);
        }
    }

    void end() {
        over = true;
        changed.trySend(true);
    }

    /** Throws what {@code subscribe} threw, if that was in time. An interrupt is kept, and ends only the unbounded part. */
    void await(Thread goroutine) {
        boolean interrupted = false;
        try {
            while (!subscribed && !subscribeReturned && !over) {
                changed.recv();
            }
        } catch (InterruptedException e) {
            interrupted = true;
        }
        Clock clock = SchedulerHook.currentClock();
        long start = clock.now();
        long emittingSince = -1;
        while (!over && !(subscribeReturned && requestReturned)) {
            long now = clock.now();
            emittingSince = emittingSince < 0 && emitted ? now : emittingSince;
            long left = BLOCKED_LIMIT.toNanos() - (now - start);
            if (emittingSince >= 0) {
                left = Math.min(left, EMITTING_LIMIT.toNanos() - (now - emittingSince));
            }
            if (left <= 0 && (now - start >= RUNNING_LIMIT.toNanos() || !isRunning(goroutine))) {
                break;
            }
            try {
                changed.tryRecv(left > 0 ? Duration.ofNanos(left) : EMITTING_LIMIT);
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        over = true;
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        if (thrown instanceof Error error) {
            throw error;
        }
        if (thrown instanceof RuntimeException exception) {
            throw exception;
        }
    }

    /** In a simulation, time passes only while nobody runs. */
    private static boolean isRunning(Thread thread) {
        return SchedulerHook.current() == null && thread.getState() == Thread.State.RUNNABLE;
    }
}
