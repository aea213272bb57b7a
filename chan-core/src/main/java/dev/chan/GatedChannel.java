package dev.chan;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A channel whose buffer has two ends, each moved by one CAS: the tail counts sends, and the head counts receives.
 *
 * <p>Each end's word also holds a gate. A fast path's CAS expects an open gate, so shutting both stops all fast paths,
 * with no other check on their part. The gates are shut while the lock is held and while anyone waits. The tail's stays
 * shut once the channel is closed, which gives every send and the close one order.
 *
 * <p>Each end has a limit as well: a position up to which it is known to be free to move. It spares the end from
 * reading the other's cache line each time. Limits are written in races, but an old one is merely too cautious.
 */
abstract sealed class GatedChannel<T> extends Channel<T> permits RingChannel, UnboundedChannel {
    private static final VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);
    private static final long SHUT = 1;
    private static final int CACHE_LINE = 64 / Long.BYTES;

    // Padding, the head, its limit, twice the padding, the tail, its limit, padding. In an array, so that small
    // channels can do without the padding.
    private final long[] words;
    private final byte padding;

    GatedChannel(boolean padded) {
        padding = (byte) (padded ? CACHE_LINE : 0);
        words = new long[4 * padding + 4];
    }

    static boolean isShut(long word) {
        return (word & SHUT) != 0;
    }

    static long position(long word) {
        return word >>> 1;
    }

    /** Names the receiving end to the methods below. */
    final int head() {
        return padding;
    }

    /** Names the sending end to the methods below. */
    final int tail() {
        return 3 * padding + 2;
    }

    final long word(int end) {
        return (long) WORD.getVolatile(words, end);
    }

    /** Claims the next positions of an end, if its word is still the given open one. */
    final boolean tryAdvance(int end, long word, int count) {
        long found = move(end, word, count);
        if (found != word && !isShut(found)) {
            Backoff.afterLostRace();
        }
        return found == word;
    }

    /**
     * Takes back a claim that came to nothing. The lock's holder must be waiting for that claim, not moving this end. It
     * shares the claim's CAS because the heap may be full, and the first run of a VarHandle call allocates.
     */
    final void retreat(int end) {
        long word;
        do {
            word = word(end);
        } while (move(end, word, -1) != word);
    }

    /** Moves an end if its word is the given one, and returns the word that it found. */
    private long move(int end, long word, int count) {
        return (long) WORD.compareAndExchange(words, end, word, word + 2L * count);
    }

    /** Moves an end under the lock, when nobody else writes its word. Volatile, since versions are read without the lock. */
    final void advanceLocked(int end, int count) {
        WORD.setVolatile(words, end, word(end) + 2L * count);
    }

    /** Acquire, paired with {@link #setLimit}: the reader sees all that the writer saw of the other end. */
    final long limit(int end) {
        return (long) WORD.getAcquire(words, end + 1);
    }

    final void setLimit(int end, long limit) {
        WORD.setRelease(words, end + 1, limit);
    }

    @Override
    void freeze() {
        shut(tail());
        shut(head());
    }

    @Override
    final void thaw() {
        if (!hasWaiters()) {
            open(head());
            if (!isClosed()) {
                open(tail());
            }
        }
    }

    private void shut(int end) {
        if (!isShut(word(end))) {
            var unused = (long) WORD.getAndBitwiseOr(words, end, SHUT);
        }
    }

    /**
     * Release: a fast path that finds the gate open sees all that was done under the lock. No fence need follow: the gate
     * was shut by an atomic update, so a reader that misses this store finds it shut, and takes the lock.
     */
    private void open(int end) {
        WORD.setRelease(words, end, word(end) & ~SHUT);
    }

    @Override
    final long version(boolean sending) {
        return position(word(sending ? head() : tail())) + events();
    }

    @Override
    final int backlog(boolean sending) {
        int end = sending ? tail() : head();
        return Math.clamp(limit(end) - position(word(end)), 0, Integer.MAX_VALUE);
    }

    @Override
    final int size() {
        return (int) Math.min(position(word(tail())) - position(word(head())), Integer.MAX_VALUE);
    }
}
