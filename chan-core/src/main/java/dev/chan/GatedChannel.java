package dev.chan;

import dev.chan.internal.park.Backoff;
import dev.chan.internal.park.Status;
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
    private static final int UNPADDED = 4;

    // Few enough to pass well within a breather's interval, and so many that reading the clock then costs nothing.
    private static final int SENDS_PER_BREATHER = 4096;

    static {
        // Linking allocates, so it is done now and not on the way out of a full heap.
        long[] rehearsal = new long[1];
        release(rehearsal, 0, exchange(rehearsal, 0, read(rehearsal, 0), 0));
    }

    // Padding, the head, its limit, twice the padding, the tail, its limit, padding. In an array, so that small
    // channels can do without the padding.
    private final long[] words;

    GatedChannel(boolean padded) {
        words = new long[padded ? UNPADDED + 4 * CACHE_LINE : UNPADDED];
    }

    static boolean isShut(long word) {
        return (word & SHUT) != 0;
    }

    static long position(long word) {
        return word >>> 1;
    }

    /** What to report for a send that took the given position. */
    static Status sentAt(long position) {
        return (position + 1) % SENDS_PER_BREATHER == 0 ? Status.SENT_MANY : Status.SENT;
    }

    /** Names the receiving end to the methods below. */
    final int head() {
        return (words.length - UNPADDED) >> 2;
    }

    /** Names the sending end to the methods below. */
    final int tail() {
        return 3 * head() + 2;
    }

    final long word(int end) {
        return read(words, end);
    }

    /** Claims the next positions of an end, if its word is still the given one. After success it makes no call. */
    final boolean tryAdvance(int end, long word, int count) {
        long found = exchange(words, end, word, word + 2L * count);
        if (found == word) {
            return true;
        }
        if (!isShut(found)) {
            Backoff.afterLostRace();
        }
        return false;
    }

    /** Moves an end, whatever its gate: under the lock, or back from a claim that came to nothing. */
    final void move(int end, int count) {
        long word;
        do {
            word = word(end);
        } while (exchange(words, end, word, word + 2L * count) != word);
    }

    /** Paired with {@link #setLimit}: the reader sees all that the writer saw of the other end. */
    final long limit(int end) {
        return read(words, end + 1);
    }

    final void setLimit(int end, long limit) {
        release(words, end + 1, limit);
    }

    /** Under the lock: whether those who passed the gates have finished with what so many pushes or pops need. */
    abstract boolean isSettled(int reach);

    @Override
    protected final boolean freeze() {
        shut(tail());
        shut(head());
        return settle(1);
    }

    @Override
    final boolean settle(int reach) {
        for (int round = 0; !isSettled(reach); round = Backoff.pause(round)) {
            if (!Backoff.isBrief(round)) {
                return false;
            }
        }
        return true;
    }

    @Override
    protected void thaw() {
        if (!hasWaiters()) {
            open(head());
            if (!hasClosed()) {
                open(tail());
            }
        }
    }

    private void shut(int end) {
        long word = word(end);
        while (!isShut(word)) {
            long found = exchange(words, end, word, word | SHUT);
            word = found == word ? SHUT : found;
        }
    }

    /**
     * Release: a fast path that finds the gate open sees all that was done under the lock. No fence need follow: the gate
     * was shut by a CAS, so a reader that misses this store finds it shut, and takes the lock.
     */
    private void open(int end) {
        release(words, end, word(end) & ~SHUT);
    }

    @Override
    final boolean looksReady(boolean sending) {
        long length = position(word(tail())) - position(word(head()));
        return mayHavePartner(sending) || (sending ? length < cap() : length > 0);
    }

    @Override
    final boolean hasCarried() {
        return position(word(head())) > 0;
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
    int size() {
        return (int) Math.min(position(word(tail())) - position(word(head())), Integer.MAX_VALUE);
    }

    private static long read(long[] words, int index) {
        return (long) WORD.getVolatile(words, index);
    }

    private static void release(long[] words, int index, long word) {
        WORD.setRelease(words, index, word);
    }

    private static long exchange(long[] words, int index, long expected, long word) {
        return (long) WORD.compareAndExchange(words, index, expected, word);
    }
}
