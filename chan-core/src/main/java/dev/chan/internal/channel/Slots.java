package dev.chan.internal.channel;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes a ring's slots by position. Their number is a power of two.
 *
 * <p>Every store releases and every load acquires. So a send happens-before its receive, and the clearing of a slot
 * before its next use.
 *
 * <p>A run of slots is copied in bulk, which may write them in any order, and some twice. So its first slot is stored
 * apart, and last. The other end takes slots in order, and cannot reach the rest until that one store has released them.
 */
final class Slots {
    private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Object[].class);

    // Every access reads the array's length. So a ring of more than one cache line leaves the length's line unused, or
    // one end's stores there would slow the other end.
    private static final int PADDING = 16;

    private static final Object[] NULLS = new Object[256];

    private Slots() {}

    static @Nullable Object[] make(int count) {
        return new Object[count > PADDING ? PADDING + count : count];
    }

    static int count(@Nullable Object[] ring) {
        return ring.length - first(ring);
    }

    private static int first(@Nullable Object[] ring) {
        return ring.length > PADDING ? PADDING : 0;
    }

    static @Nullable Object load(@Nullable Object[] ring, long position) {
        return SLOT.getAcquire(ring, index(ring, position));
    }

    private static void store(@Nullable Object[] ring, long position, @Nullable Object value) {
        SLOT.setRelease(ring, index(ring, position), value);
    }

    static boolean areFilled(@Nullable Object[] ring, long position, int count) {
        for (int i = 0; i < count; i++) {
            if (load(ring, position + i) == null) {
                return false;
            }
        }
        return true;
    }

    static boolean areClear(@Nullable Object[] ring, long position, int count) {
        int start = index(ring, position);
        int untilEnd = Math.min(count, ring.length - start);
        int first = first(ring);
        boolean clear = areNull(ring, start, start + untilEnd)
                && areNull(ring, first, Math.min(first + count - untilEnd, start));
        VarHandle.acquireFence(); // makes the plain loads above acquire
        return clear;
    }

    private static boolean areNull(@Nullable Object[] ring, int from, int to) {
        for (int i = from; i < to; i++) {
            if (ring[i] != null) {
                return false;
            }
        }
        return true;
    }

    /** Returns null if one of the values is not there. */
    static @Nullable List<Object> loadAll(@Nullable Object[] ring, long position, int count) {
        int start = index(ring, position);
        int untilEnd = Math.min(count, ring.length - start);
        Object[] values = Arrays.copyOfRange(ring, start, start + count);
        if (untilEnd < count) {
            System.arraycopy(ring, first(ring), values, untilEnd, count - untilEnd);
        }
        VarHandle.acquireFence(); // makes the plain loads above acquire
        for (Object value : values) {
            if (value == null) {
                return null;
            }
        }
        return new Loaded(values);
    }

    static void storeAll(@Nullable Object[] ring, long position, Object[] values, int count) {
        copy(values, 1, ring, position + 1, count - 1);
        store(ring, position, values[0]);
    }

    static void clearAll(@Nullable Object[] ring, long position, int count) {
        // A copy needs one barrier of the garbage collector, where a loop needs one for each slot.
        for (int done = 1; done < count; done += NULLS.length) {
            copy(NULLS, 0, ring, position + done, Math.min(count - done, NULLS.length));
        }
        store(ring, position, null);
    }

    private static void copy(Object[] values, int from, @Nullable Object[] ring, long position, int count) {
        int start = index(ring, position);
        int untilEnd = Math.min(count, ring.length - start);
        System.arraycopy(values, from, ring, start, untilEnd);
        if (untilEnd < count) {
            System.arraycopy(values, from + untilEnd, ring, first(ring), count - untilEnd);
        }
    }

    static int index(@Nullable Object[] ring, long position) {
        return first(ring) + ((int) position & (count(ring) - 1));
    }

    /** Values on their way into an ArrayList, which only reads what toArray gives it. So that is not copied again. */
    private static final class Loaded extends AbstractList<Object> {
        private final Object[] values;

        Loaded(Object[] values) {
            this.values = values;
        }

        @Override
        public Object get(int index) {
            return values[index];
        }

        @Override
        public int size() {
            return values.length;
        }

        @Override
        public Object[] toArray() {
            return values;
        }
    }
}
