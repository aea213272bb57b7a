package dev.chan.test;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * How long an exploration waits, in real time, for what it cannot see. A wait begins long, so that a busy machine changes
 * nothing, and shrinks each time it is in vain, so that a program which always needs it is still explored quickly.
 */
final class Tolerance {
    static final class Allowance {
        private final long least;
        private volatile long nanos;

        private Allowance(long firstMillis, long leastMillis) {
            nanos = firstMillis * 1_000_000;
            least = leastMillis * 1_000_000;
        }

        long nanos() {
            return nanos;
        }

        void wasInVain() {
            long shorter = Math.max(nanos / 8, least);
            nanos = shorter;
        }
    }

    /** Where all the goroutines are, whichever is which, after so many waits of the run. */
    record Scene(List<Integer> whereabouts, int earlierWaits) {}

    /** For a goroutine to take its next step, before others run beside it. */
    final Allowance computing = new Allowance(1_000, 20);

    /** For one that sleeps, reads or computes to come back, before the clock moves on without it. */
    final Allowance absence = new Allowance(3_000, 50);

    /** For one that is held up by the JVM or the library, before it loses its turn. */
    final Allowance hiccup = new Allowance(1_000, 1);

    private final Allowance lagInANewScene = new Allowance(500, 200);
    private final Allowance lagInAKnownScene = new Allowance(20, 2);
    private final Set<Scene> knownScenes = ConcurrentHashMap.newKeySet();

    /**
     * For one that may have been let go to show it, before the clock moves on. Whoever lets it go moves elsewhere, so the
     * wait is short only in a scene in which it has been in vain before.
     */
    long forLag(Scene scene) {
        return (knownScenes.contains(scene) ? lagInAKnownScene : lagInANewScene).nanos();
    }

    void lagWasInVain(Scene scene) {
        (knownScenes.add(scene) ? lagInANewScene : lagInAKnownScene).wasInVain();
    }
}
