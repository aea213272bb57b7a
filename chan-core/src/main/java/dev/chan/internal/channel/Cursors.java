package dev.chan.internal.channel;

import dev.chan.internal.park.Backoff;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The two ends of a buffer: the <em>tail</em> counts sends, and the <em>head</em> counts receives. They live in a
 * {@code long[]}, so that a large channel can give each its own cache lines and a small one can do without the padding.
 *
 * <h2>States</h2>
 *
 * An end is one word: its position, and a <em>frozen</em> bit. A fast path reads the word, and takes effect at the CAS
 * that advances the position. That CAS expects the bit to be clear, so setting it stops all fast paths, with no other
 * check on their part. Only the holder of the channel's lock sets or clears it.
 *
 * <table>
 *   <caption>Which ends are frozen</caption>
 *   <tr><th>The channel</th><th>Head</th><th>Tail</th></tr>
 *   <tr><td>is locked, or has a queued thread</td><td>yes</td><td>yes</td></tr>
 *   <tr><td>is otherwise closed</td><td>no, so that it drains quickly</td><td>yes, for good</td></tr>
 *   <tr><td>is otherwise open</td><td>no</td><td>no</td></tr>
 * </table>
 *
 * So a send and a close both change the tail's word atomically, which puts them in one order.
 *
 * <p>Each end has a <em>limit</em> as well: a position up to which it is known to be free to move. It spares the end from
 * reading the other's cache line each time. Limits are written in races, but an old one is merely too cautious.
 */
final class Cursors {
    private static final VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);
    private static final long FROZEN = 1;
    private static final int CACHE_LINE = 64 / Long.BYTES;
    private static final int UNPADDED = 4;

    private Cursors() {}

    /** Padding, the head, its limit, twice the padding, the tail, its limit, padding. */
    static long[] make(boolean padded) {
        return new long[padded ? UNPADDED + 4 * CACHE_LINE : UNPADDED];
    }

    /** Names the receiving end to the methods below. */
    static int head(long[] cursors) {
        return (cursors.length - UNPADDED) >> 2;
    }

    /** Names the sending end to the methods below. */
    static int tail(long[] cursors) {
        return 3 * head(cursors) + 2;
    }

    static long word(long[] cursors, int end) {
        return (long) WORD.getVolatile(cursors, end);
    }

    static long headWord(long[] cursors) {
        return word(cursors, head(cursors));
    }

    static long tailWord(long[] cursors) {
        return word(cursors, tail(cursors));
    }

    static boolean isFrozen(long word) {
        return (word & FROZEN) != 0;
    }

    static long position(long word) {
        return word >>> 1;
    }

    /** How far the tail is ahead of the head. It is exact while both are frozen. */
    static long distance(long[] cursors) {
        return position(tailWord(cursors)) - position(headWord(cursors));
    }

    /** Claims the next positions of an end, if its word is still the given one. After success it makes no call. */
    static boolean tryAdvance(long[] cursors, int end, long word, int count) {
        long found = exchange(cursors, end, word, word + 2L * count);
        if (found == word) {
            return true;
        }
        if (!isFrozen(found)) {
            Backoff.afterLostRace();
        }
        return false;
    }

    /** Moves an end, frozen or not: under the lock, or back from a claim that came to nothing. */
    static void move(long[] cursors, int end, int count) {
        long word;
        do {
            word = word(cursors, end);
        } while (exchange(cursors, end, word, word + 2L * count) != word);
    }

    /** Paired with {@link #setLimit}: the reader sees all that the writer saw of the other end. */
    static long limit(long[] cursors, int end) {
        return word(cursors, end + 1);
    }

    static void setLimit(long[] cursors, int end, long limit) {
        release(cursors, end + 1, limit);
    }

    static void freeze(long[] cursors) {
        freeze(cursors, tail(cursors));
        freeze(cursors, head(cursors));
    }

    private static void freeze(long[] cursors, int end) {
        long word = word(cursors, end);
        while (!isFrozen(word)) {
            long found = exchange(cursors, end, word, word | FROZEN);
            word = found == word ? FROZEN : found;
        }
    }

    /**
     * Release: a fast path that finds an end thawed sees all that was done under the lock. No fence need follow: a fast
     * path that misses the store finds the end frozen, and takes the lock.
     */
    static void thaw(long[] cursors, AbstractChannel<?> channel) {
        if (!channel.hasWaiters()) {
            release(cursors, head(cursors), headWord(cursors) & ~FROZEN);
            if (!channel.hasClosed()) {
                release(cursors, tail(cursors), tailWord(cursors) & ~FROZEN);
            }
        }
    }

    /** The part of a channel's version that its fast paths move: a receive makes a send ready, and the reverse. */
    static long version(long[] cursors, boolean sending) {
        return position(sending ? headWord(cursors) : tailWord(cursors));
    }

    /** How far an end is known to be free to move. */
    static int backlog(long[] cursors, boolean sending) {
        int end = sending ? tail(cursors) : head(cursors);
        return Math.clamp(limit(cursors, end) - position(word(cursors, end)), 0, Integer.MAX_VALUE);
    }

    private static void release(long[] cursors, int index, long word) {
        WORD.setRelease(cursors, index, word);
    }

    private static long exchange(long[] cursors, int index, long expected, long word) {
        return (long) WORD.compareAndExchange(cursors, index, expected, word);
    }
}
