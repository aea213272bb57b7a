package dev.chan.internal.sim;

import java.util.HashMap;
import java.util.Map;

/**
 * How long an exploration waits, in real time, for what it cannot see. A wait begins long, so that a busy machine changes
 * nothing. Each time that it runs out in the same situation it falls to an eighth, so that a program which always needs it
 * is still explored quickly. Guarded by the lock of the current run's scheduler.
 */
final class GracePeriods {
    private static final int MAX_SHRINKS = 2;

    private final Map<Object, Integer> timesRunOut = new HashMap<>();

    long of(Object situation, long atFirst) {
        return atFirst >> (3 * timesRunOut.getOrDefault(situation, 0));
    }

    void ranOut(Object situation) {
        timesRunOut.merge(situation, 1, (times, one) -> Math.min(times + one, MAX_SHRINKS));
    }
}
