package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.Backoff;
import dev.chan.internal.park.Status;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A bounded channel on a ring of slots. While nobody waits, a send or a receive is one CAS and allocates nothing.
 *
 * <p>A position's slot is that position modulo the number of slots, a power of two. The capacity is exact because the tail
 * never gets further than that ahead of the head. A slot goes round like this:
 *
 * <ol>
 *   <li>A sender finds it null, claims its position at the tail, and then stores the value.
 *   <li>A receiver finds the value, claims its position at the head, and then stores null.
 * </ol>
 *
 * The CAS is the instant at which the operation happens. Between its CAS and its store a thread holds up whoever needs
 * that slot next, so it makes no call there that could overflow its stack: the store is plain, and a fence before the
 * CAS makes it release. The limits keep laps apart: an end looks at a slot only after the other end has claimed that
 * slot's previous turn.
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
        this.slots = Slots.make(Math.min(Integer.highestOneBit(2 * capacity - 1), MAX_FIRST_LENGTH));
    }

    static void checkCapacity(int capacity, int min) {
        if (capacity < min || capacity > MAX_CAPACITY) {
            throw new IllegalArgumentException("capacity must be from " + min + " to " + MAX_CAPACITY + ", got "
                    + capacity + (capacity > 0 ? "; for no limit, use Chan.unbounded()" : ""));
        }
    }

    @Override
    Status offerFast(Object value) {
        int tail = tail();
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = word(tail);
            if (isShut(word)) {
                break;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            if (position >= limit(tail)) {
                long room = countRoom(position, ring);
                if (room <= 0) {
                    return room == 0 ? Status.NOT_READY : Status.NEEDS_LOCK;
                }
            }
            if (Slots.load(ring, position) == null && claimAndStore(tail, word, ring, value)) {
                return sentAt(position);
            }
        }
        return Status.NEEDS_LOCK;
    }

    @Override
    final Object pollFast(Take take) {
        int head = head();
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = word(head);
            if (isShut(word)) {
                break;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            if (position >= limit(head)) {
                long values = countValues(position);
                if (values <= 0) {
                    return values == 0 ? Status.NOT_READY : Status.NEEDS_LOCK;
                }
            }
            Object value = Slots.load(ring, position);
            if (value != null) {
                Object result = take.wrap(value);
                if (claimAndStore(head, word, ring, null)) {
                    return result;
                }
            }
        }
        return Status.NEEDS_LOCK;
    }

    /** Moves an end on by one, if its word is still the given one, and writes the slot that it passed. */
    private boolean claimAndStore(int end, long word, @Nullable Object[] ring, @Nullable Object value) {
        int index = Slots.index(ring, position(word));
        VarHandle.releaseFence();
        if (!tryAdvance(end, word, 1)) {
            return false;
        }
        ring[index] = value;
        return true;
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
        if (isShut(tailWord) && (count == 0 || !hasClosed())) {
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
        long limit = position(headWord) + Math.min(capacity, Slots.count(ring));
        if (isShut(headWord) || (limit <= tailPosition && Slots.count(ring) < capacity)) {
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
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = word(tail());
            if (isShut(word)) {
                break;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            long known = limit(tail()) - position;
            int count = (int) Math.min(known >= values.length ? known : countRoom(position, ring), values.length);
            if (count <= 0) {
                return count;
            }
            if (Slots.areClear(ring, position, count) && claimAndStoreAll(tail(), word, ring, values, count)) {
                return count;
            }
        }
        return UNSURE;
    }

    @Override
    @SuppressWarnings("NonApiType") // Only an ArrayList can be grown beforehand.
    final int pollManyFast(ArrayList<Object> into, int max) {
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = word(head());
            if (isShut(word)) {
                break;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            long known = limit(head()) - position;
            int count = (int) Math.min(known >= max ? known : countValues(position), Math.min(max, Slots.count(ring)));
            if (count <= 0) {
                return count;
            }
            Batches.makeRoom(into, count);
            List<Object> values = Slots.loadAll(ring, position, count);
            if (values != null && claimAndStoreAll(head(), word, ring, null, count)) {
                into.addAll(values);
                return count;
            }
        }
        return UNSURE;
    }

    /** As {@link #claimAndStore}, for a run of slots. With no values it clears them. */
    private boolean claimAndStoreAll(
            int end, long word, @Nullable Object[] ring, Object @Nullable [] values, int count) {
        long position = position(word);
        int slotCount = Slots.count(ring);
        VarHandle.releaseFence();
        if (!tryAdvance(end, word, count)) {
            return false;
        }
        try {
            if (values == null) {
                Slots.clearAll(ring, position, count);
            } else {
                Slots.storeAll(ring, position, values, count);
            }
        } catch (StackOverflowError e) {
            // The slots are claimed, so they must be written, and with no call.
            for (int i = count - 1; i >= 0; i--) {
                ring[ring.length - slotCount + ((int) (position + i) & (slotCount - 1))] =
                        values == null ? null : values[i];
            }
        }
        return true;
    }

    @Override
    final boolean isSettled(int reach) {
        int size = size();
        int free = Slots.count(slots) - size;
        boolean mayGrow = reach > free && Slots.count(slots) < capacity;
        return Slots.areFilled(slots, position(word(head())), mayGrow ? size : Math.min(reach, size))
                && Slots.areClear(slots, position(word(tail())), Math.min(reach, free));
    }

    @Override
    Object push(Object value) {
        int size = size();
        if (size == capacity) {
            return Status.NOT_READY;
        }
        if (size == Slots.count(slots)) {
            grow();
        }
        claimAndStore(tail(), word(tail()), slots, value);
        return Status.SENT;
    }

    @Override
    final Object peek() {
        return requireNonNull(Slots.load(slots, position(word(head()))));
    }

    @Override
    final void pop() {
        claimAndStore(head(), word(head()), slots, null);
    }

    /** Doubles a full ring. Both ends skip ahead, so that a fast path that still holds the old ring fails its CAS. */
    private void grow() {
        int length = Slots.count(slots);
        @Nullable Object[] larger = Slots.make(2 * length);
        long first = position(word(head()));
        for (long position = first; position < first + length; position++) {
            larger[Slots.index(larger, position + length)] = Slots.load(slots, position);
        }
        int tail = tail();
        int head = head();
        move(tail, length);
        move(head, length);
        slots = larger;
    }

    @Override
    final int length() {
        // If the tail has not moved, both ends were as read at the instant when the head was read.
        long tailWord = word(tail());
        long headWord = word(head());
        boolean steady = !isShut(tailWord | headWord) && word(tail()) == tailWord;
        return steady ? (int) (position(tailWord) - position(headWord)) : super.length();
    }

    @Override
    public final int cap() {
        return capacity;
    }
}
