package dev.chan.test;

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

    /** For a goroutine to take its next step, before others run beside it. */
    final Allowance computing = new Allowance(1_000, 20);

    /** For one that sleeps, reads or computes to come back, before the clock moves on without it. */
    final Allowance absence = new Allowance(3_000, 50);

    /** For one that was let go of a monitor to show it, before the clock moves on. */
    final Allowance monitor = new Allowance(500, 2);

    /** For one that is held up by the JVM or the library, before it loses its turn. */
    final Allowance hiccup = new Allowance(1_000, 1);
}
