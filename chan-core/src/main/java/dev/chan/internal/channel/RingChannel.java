package dev.chan.internal.channel;

import static dev.chan.internal.channel.Cursors.head;
import static dev.chan.internal.channel.Cursors.headWord;
import static dev.chan.internal.channel.Cursors.isFrozen;
import static dev.chan.internal.channel.Cursors.limit;
import static dev.chan.internal.channel.Cursors.move;
import static dev.chan.internal.channel.Cursors.position;
import static dev.chan.internal.channel.Cursors.setLimit;
import static dev.chan.internal.channel.Cursors.tail;
import static dev.chan.internal.channel.Cursors.tailWord;
import static dev.chan.internal.channel.Cursors.tryAdvance;
import static dev.chan.internal.channel.Cursors.word;
import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.Backoff;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.Status;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A bounded channel on a ring of {@link Slots}. While nobody is queued, a send or a receive is one CAS on one of the
 * {@link Cursors}, and allocates nothing. It descends from Dmitry Vyukov's bounded queue, but a slot's being null serves as
 * its stamp, which puts 16 slots in a cache line.
 *
 * <h2>States of a slot</h2>
 *
 * A position's slot is that position modulo the number of slots, a power of two. The capacity is exact all the same,
 * because the tail never gets further than that ahead of the head.
 *
 * <pre>
 *   free      null      a sender finds it so, and its CAS moves the tail past it: the send takes effect
 *   claimed   null      that sender stores the value
 *   full      a value   a receiver finds it so, and its CAS moves the head past it: the receive takes effect
 *   taken     a value   that receiver stores null, and the slot is free for the next lap
 * </pre>
 *
 * Whoever needs a slot that is claimed or taken waits for the store; it never reports the buffer empty or full on that
 * account. The lock's holder does nothing until {@link #isSettled}, so a close cannot miss a value whose send has taken effect.
 * Between its CAS and its store a thread therefore makes no call, which could overflow its stack: the store is plain, and
 * a fence before the CAS makes it release. The limits keep laps apart: an end looks at a slot only after the other end has
 * claimed that slot's previous turn.
 */
public final class RingChannel<T> extends AbstractChannel<T> {
    /** Has a full buffer drop a value, its oldest or else the new one, where it would make the sender wait. */
    public record Overflow<T>(boolean dropsOldest, Consumer<? super T> onDrop) {
        public Overflow {
            requireNonNull(onDrop, "onDrop");
        }
    }

    /** In place of a count: only the lock can tell. */
    static final int UNSURE = -1;

    private static final int MAX_CAPACITY = 1 << 30;
    private static final int MAX_FIRST_LENGTH = 1 << 16;

    // Smaller channels are made in great numbers, and their ends share the slots' cache line anyway.
    private static final int MIN_PADDED_CAPACITY = 16;

    private final int capacity;
    private final @Nullable Overflow<T> overflow;
    private final long[] cursors;

    // Replaced only by grow. Plain: a fast path reads this after the word of its end, which was released after the
    // replacement; and if it sees a ring that is newer than that word, its CAS fails.
    private @Nullable Object[] slots;

    public RingChannel(int capacity, @Nullable Overflow<T> overflow) {
        this.capacity = capacity;
        this.overflow = overflow;
        this.cursors = Cursors.make(capacity >= MIN_PADDED_CAPACITY);
        this.slots = Slots.make(Math.min(Integer.highestOneBit(2 * capacity - 1), MAX_FIRST_LENGTH));
    }

    public static void checkCapacity(int capacity, int min) {
        if (capacity < min || capacity > MAX_CAPACITY) {
            throw new IllegalArgumentException("capacity must be from " + min + " to " + MAX_CAPACITY + ", got "
                    + capacity + (capacity > 0 ? "; for no limit, use Chan.unbounded()" : ""));
        }
    }

    @Override
    Status offerFast(Object value) {
        int tail = tail(cursors);
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = word(cursors, tail);
            if (isFrozen(word)) {
                break;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            if (position >= limit(cursors, tail)) {
                long room = countRoom(position, ring);
                if (room <= 0) {
                    return room == 0 && overflow == null ? Status.NOT_READY : Status.NEEDS_LOCK;
                }
            }
            if (Slots.load(ring, position) == null && claimAndStore(tail, word, ring, value)) {
                CooperativeYield.afterSend(position);
                return Status.SENT;
            }
        }
        return Status.NEEDS_LOCK;
    }

    @Override
    Object pollFast(ReceiveOp receive) {
        int head = head(cursors);
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = word(cursors, head);
            if (isFrozen(word)) {
                break;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            if (position >= limit(cursors, head)) {
                long values = countValues(position);
                if (values <= 0) {
                    return values == 0 ? Status.NOT_READY : Status.NEEDS_LOCK;
                }
            }
            Object value = Slots.load(ring, position);
            if (value != null) {
                Object result = receive.wrap(value);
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
        if (!tryAdvance(cursors, end, word, 1)) {
            return false;
        }
        ring[index] = value;
        return true;
    }

    private void keepDistance(long fromOtherEnd) {
        if (fromOtherEnd < capacity / 4) {
            AdaptiveSpin.fallBack(spinHistory());
        }
    }

    /**
     * Finds out how many values can be received from the given head on, and remembers it. Returns 0 if the buffer was
     * empty and open when the tail was read, and UNSURE if only the lock can tell.
     */
    private long countValues(long headPosition) {
        long tailWord = tailWord(cursors);
        long count = position(tailWord) - headPosition;
        if (isFrozen(tailWord) && (count == 0 || !hasClosed())) {
            return UNSURE;
        }
        if (count > 0) {
            setLimit(cursors, head(cursors), position(tailWord));
            keepDistance(count);
        }
        return count;
    }

    /**
     * Finds out how many values can be sent from the given tail on, and remembers it. Returns 0 if the buffer was full
     * when that tail was read (the head was no further on then), and UNSURE if only the lock can tell.
     */
    private long countRoom(long tailPosition, @Nullable Object[] ring) {
        long headWord = headWord(cursors);
        long limit = position(headWord) + Math.min(capacity, Slots.count(ring));
        if (isFrozen(headWord) || (limit <= tailPosition && Slots.count(ring) < capacity)) {
            return UNSURE;
        }
        if (limit > tailPosition) {
            setLimit(cursors, tail(cursors), limit);
            keepDistance(limit - tailPosition);
        }
        return Math.max(limit - tailPosition, 0);
    }

    // Batches: the same protocol, with one CAS for a run of slots.

    /** Sends some of the values in one step and says how many, or returns UNSURE. */
    int offerManyFast(Object[] values) {
        if (overflow != null) {
            return UNSURE; // The whole batch must go, also the part that does not fit.
        }
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = tailWord(cursors);
            if (isFrozen(word)) {
                break;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            long known = limit(cursors, tail(cursors)) - position;
            int count = (int) Math.min(known >= values.length ? known : countRoom(position, ring), values.length);
            if (count <= 0) {
                return count;
            }
            if (Slots.areClear(ring, position, count) && claimAndStoreAll(tail(cursors), word, ring, values, count)) {
                return count;
            }
        }
        return UNSURE;
    }

    /** Receives up to max values in one step and says how many, or returns UNSURE. */
    @SuppressWarnings("NonApiType") // Only an ArrayList can be grown beforehand.
    int pollManyFast(ArrayList<Object> into, int max) {
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = headWord(cursors);
            if (isFrozen(word)) {
                break;
            }
            long position = position(word);
            @Nullable Object[] ring = slots;
            long known = limit(cursors, head(cursors)) - position;
            int count = (int) Math.min(known >= max ? known : countValues(position), Math.min(max, Slots.count(ring)));
            if (count <= 0) {
                return count;
            }
            Batches.makeRoom(into, count);
            List<Object> values = Slots.loadAll(ring, position, count);
            if (values != null && claimAndStoreAll(head(cursors), word, ring, null, count)) {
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
        if (!tryAdvance(cursors, end, word, count)) {
            return false;
        }
        try {
            if (values == null) {
                Slots.clearAll(ring, position, count);
            } else {
                Slots.storeAll(ring, position, values, count);
            }
        } catch (StackOverflowError e) {
            // The slots are claimed, and would hold up everyone like a lock. The same stores, with no call.
            for (int i = count - 1; i >= 0; i--) {
                ring[ring.length - slotCount + ((int) (position + i) & (slotCount - 1))] =
                        values == null ? null : values[i];
            }
            throw e;
        }
        return true;
    }

    // Looking, without the lock.

    @Override
    public boolean looksReady(boolean sending) {
        long length = Cursors.distance(cursors);
        return mayHavePartner(sending) || (sending ? length < capacity : length > 0);
    }

    @Override
    public long version(boolean sending) {
        return Cursors.version(cursors, sending) + super.version(sending);
    }

    @Override
    int backlog(boolean sending) {
        return Cursors.backlog(cursors, sending);
    }

    @Override
    int length() {
        // If the tail has not moved, both ends were as read at the instant when the head was read.
        long tailWord = tailWord(cursors);
        long headWord = headWord(cursors);
        boolean steady = !isFrozen(tailWord | headWord) && tailWord(cursors) == tailWord;
        return steady ? (int) (position(tailWord) - position(headWord)) : super.length();
    }

    @Override
    public int cap() {
        return capacity;
    }

    // Under the lock.

    @Override
    boolean freeze() {
        Cursors.freeze(cursors);
        return isSettled(1);
    }

    /** Whether the stores have come that so many pushes, or pops, depend on. If not, the lock is let go and taken again. */
    boolean isSettled(int reach) {
        int size = size();
        int free = Slots.count(slots) - size;
        boolean mayGrow = reach > free && Slots.count(slots) < capacity;
        return Slots.areFilled(slots, position(headWord(cursors)), mayGrow ? size : Math.min(reach, size))
                && Slots.areClear(slots, position(tailWord(cursors)), Math.min(reach, free));
    }

    @Override
    void thaw() {
        Cursors.thaw(cursors, this);
    }

    @Override
    int size() {
        return (int) Cursors.distance(cursors);
    }

    @Override
    boolean hasRoom() {
        return overflow != null || size() < capacity;
    }

    @Override
    Object push(Object value) {
        int size = size();
        if (size == capacity) {
            return overflow == null ? Status.NOT_READY : drop(overflow, value);
        }
        if (size == Slots.count(slots)) {
            grow();
        }
        claimAndStore(tail(cursors), tailWord(cursors), slots, value);
        return Status.SENT;
    }

    private Dropped<T> drop(Overflow<T> policy, Object value) {
        var dropped = new Dropped<T>(asValue(policy.dropsOldest() ? peek() : value), policy.onDrop());
        if (policy.dropsOldest()) {
            pop();
            push(value);
        }
        return dropped;
    }

    @Override
    Object peek() {
        return requireNonNull(Slots.load(slots, position(headWord(cursors))));
    }

    @Override
    void pop() {
        claimAndStore(head(cursors), headWord(cursors), slots, null);
    }

    /** Doubles a full ring. Both ends skip ahead, so that a fast path that still holds the old ring fails its CAS. */
    private void grow() {
        int length = Slots.count(slots);
        @Nullable Object[] larger = Slots.make(2 * length);
        long first = position(headWord(cursors));
        for (long position = first; position < first + length; position++) {
            larger[Slots.index(larger, position + length)] = Slots.load(slots, position);
        }
        int tail = tail(cursors);
        int head = head(cursors);
        move(cursors, tail, length);
        move(cursors, head, length);
        slots = larger;
    }
}
