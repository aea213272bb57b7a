package dev.chan;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A bounded channel on a ring of slots. While nobody waits, a send or a receive is one CAS and allocates nothing.
 *
 * <p>A position's slot is that position modulo the ring's length, a power of two. The capacity is exact because the tail
 * never gets further than that ahead of the head. A slot goes round like this:
 *
 * <ol>
 *   <li>A sender finds it null, claims its position at the tail, and then stores the value.
 *   <li>A receiver finds the value, claims its position at the head, and then stores null.
 * </ol>
 *
 * The CAS is the instant at which the operation happens. Between its CAS and its store a thread holds up whoever needs
 * that slot next. The limits keep laps apart: an end looks at a slot only after the other end has claimed that slot's
 * previous turn.
 */
sealed class RingChannel<T> extends GatedChannel<T> permits LossyChannel {
    private static final int MAX_CAPACITY = 1 << 30;
    private static final int MAX_FIRST_LENGTH = 1 << 16;

    // Smaller channels are made in great numbers, and their ends share the slots' cache line anyway.
    private static final int MIN_PADDED_CAPACITY = 16;

    private final int capacity;

    // Replaced only by grow. Plain: a fast path reads this after the word of its end, which was released after the
    // replacement; and if it sees a ring that is newer than that word, its CAS fails.
    private @Nullable Object[] slots;

    RingChannel(int capacity) {
        super(capacity >= MIN_PADDED_CAPACITY);
        this.capacity = capacity;
        this.slots = new Object[Math.min(Integer.highestOneBit(2 * capacity - 1), MAX_FIRST_LENGTH)];
    }

    static void checkCapacity(int capacity, int min) {
        if (capacity < min || capacity > MAX_CAPACITY) {
            throw new IllegalArgumentException("capacity must be from " + min + " to " + MAX_CAPACITY + ", got "
                    + capacity + (capacity > 0 ? "; for no limit, use Chan.unbounded()" : ""));
        }
    }

    @Override
    Signal offerFast(Object value) {
        int tail = tail();
        for (int round = 0; ; round = Backoff.pause(round)) {
            long word = word(tail);
            if (isShut(word)) {
                return Signal.NEEDS_LOCK;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            if (position >= limit(tail)) {
                long room = countRoom(position, ring);
                if (room <= 0) {
                    return room == 0 ? Signal.NOT_READY : Signal.NEEDS_LOCK;
                }
            }
            if (Slots.load(ring, position) == null && tryAdvance(tail, word, 1)) {
                Slots.store(ring, position, value);
                return Signal.SENT;
            }
        }
    }

    @Override
    final Object pollFast() {
        int head = head();
        for (int round = 0; ; round = Backoff.pause(round)) {
            long word = word(head);
            if (isShut(word)) {
                return Signal.NEEDS_LOCK;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            if (position >= limit(head)) {
                long values = countValues(position);
                if (values <= 0) {
                    return values == 0 ? Signal.NOT_READY : Signal.NEEDS_LOCK;
                }
            }
            Object value = Slots.load(ring, position);
            if (value != null && tryAdvance(head, word, 1)) {
                Slots.store(ring, position, null);
                return value;
            }
        }
    }

    private void keepDistance(long fromOtherEnd) {
        if (fromOtherEnd < capacity / 4) {
            fallBack();
        }
    }

    /**
     * Finds out how many values can be received from the given head on, and remembers it. Returns 0 if the buffer was
     * empty and open when the tail was read, and UNSURE if only the lock can tell.
     */
    private long countValues(long headPosition) {
        long tailWord = word(tail());
        long count = position(tailWord) - headPosition;
        if (isShut(tailWord) && (count == 0 || !isClosed())) {
            return UNSURE;
        }
        if (count > 0) {
            setLimit(head(), position(tailWord));
            keepDistance(count);
        }
        return count;
    }

    /**
     * Finds out how many values can be sent from the given tail on, and remembers it. Returns 0 if the buffer was full
     * when that tail was read (the head was no further on then), and UNSURE if only the lock can tell.
     */
    private long countRoom(long tailPosition, @Nullable Object[] ring) {
        long headWord = word(head());
        long limit = position(headWord) + Math.min(capacity, ring.length);
        if (isShut(headWord) || (limit <= tailPosition && ring.length < capacity)) {
            return UNSURE;
        }
        if (limit > tailPosition) {
            setLimit(tail(), limit);
            keepDistance(limit - tailPosition);
        }
        return Math.max(limit - tailPosition, 0);
    }

    @Override
    int offerManyFast(Object[] values) {
        for (int round = 0; ; round = Backoff.pause(round)) {
            long word = word(tail());
            if (isShut(word)) {
                return UNSURE;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            long known = limit(tail()) - position;
            int count = (int) Math.min(known >= values.length ? known : countRoom(position, ring), values.length);
            if (count <= 0) {
                return count;
            }
            if (Slots.areClear(ring, position, count) && tryAdvance(tail(), word, count)) {
                Slots.storeAll(ring, position, values, count);
                return count;
            }
        }
    }

    @Override
    final int pollManyFast(List<Object> into, int max) {
        for (int round = 0; ; round = Backoff.pause(round)) {
            long word = word(head());
            if (isShut(word)) {
                return UNSURE;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            long known = limit(head()) - position;
            int count = (int) Math.min(known >= max ? known : countValues(position), Math.min(max, ring.length));
            if (count <= 0) {
                return count;
            }
            List<Object> values = Slots.loadAll(ring, position, count);
            if (values != null && tryAdvance(head(), word, count)) {
                Slots.clearAll(ring, position, count);
                into.addAll(values);
                return count;
            }
        }
    }

    @Override
    boolean push(Object value) {
        int size = size();
        if (size == capacity) {
            return false;
        }
        if (size == slots.length) {
            grow();
        }
        long position = position(word(tail()));
        int round = 0;
        while (Slots.load(slots, position) != null) {
            round = Backoff.pause(round);
        }
        Slots.store(slots, position, value);
        advanceLocked(tail(), 1);
        return true;
    }

    @Override
    final @Nullable Object pop() {
        if (size() == 0) {
            return null;
        }
        long position = position(word(head()));
        Object value = awaitValue(position);
        Slots.store(slots, position, null);
        advanceLocked(head(), 1);
        return value;
    }

    /** Doubles a full ring. Both ends skip ahead, so that a fast path that still holds the old ring fails its CAS. */
    private void grow() {
        int length = slots.length;
        var larger = new Object[2 * length];
        long first = position(word(head()));
        for (long position = first; position < first + length; position++) {
            Slots.store(larger, position + length, awaitValue(position));
        }
        slots = larger;
        advanceLocked(tail(), length);
        advanceLocked(head(), length);
    }

    /** The value at a position that a sender claimed before the gates were shut. */
    private Object awaitValue(long position) {
        for (int round = 0; ; round = Backoff.pause(round)) {
            Object value = Slots.load(slots, position);
            if (value != null) {
                return value;
            }
        }
    }

    @Override
    public final int len() {
        // If the tail has not moved, both ends were as read at the instant when the head was read.
        long tailWord = word(tail());
        long headWord = word(head());
        boolean steady = !isShut(tailWord | headWord) && word(tail()) == tailWord;
        return steady ? (int) (position(tailWord) - position(headWord)) : super.len();
    }

    @Override
    public final int cap() {
        return capacity;
    }
}
