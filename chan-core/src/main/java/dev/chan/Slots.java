package dev.chan;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes a ring's slots by position. The ring's length is a power of two.
 *
 * <p>Every store releases and every load acquires. So a send happens-before its receive, and the clearing of a slot
 * before its next use. The bulk forms get the same from one fence, before the stores or after the loads, which lets them
 * copy at the speed of memory.
 */
final class Slots {
    private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Object[].class);

    private Slots() {}

    static @Nullable Object load(@Nullable Object[] ring, long position) {
        return SLOT.getAcquire(ring, index(ring, position));
    }

    static void store(@Nullable Object[] ring, long position, @Nullable Object value) {
        SLOT.setRelease(ring, index(ring, position), value);
    }

    static boolean areClear(@Nullable Object[] ring, long position, int count) {
        for (int i = 0; i < count; i++) {
            if (ring[index(ring, position + i)] != null) {
                return false;
            }
        }
        VarHandle.acquireFence();
        return true;
    }

    /** Returns null if one of the values is not there. */
    static Object @Nullable [] loadAll(@Nullable Object[] ring, long position, int count) {
        int start = index(ring, position);
        int untilEnd = Math.min(count, ring.length - start);
        var values = new Object[count];
        System.arraycopy(ring, start, values, 0, untilEnd);
        System.arraycopy(ring, 0, values, untilEnd, count - untilEnd);
        VarHandle.acquireFence();
        for (Object value : values) {
            if (value == null) {
                return null;
            }
        }
        return values;
    }

    static void storeAll(@Nullable Object[] ring, long position, Object[] values, int count) {
        int start = index(ring, position);
        int untilEnd = Math.min(count, ring.length - start);
        VarHandle.releaseFence();
        System.arraycopy(values, 0, ring, start, untilEnd);
        System.arraycopy(values, untilEnd, ring, 0, count - untilEnd);
    }

    static void clearAll(@Nullable Object[] ring, long position, int count) {
        int start = index(ring, position);
        int untilEnd = Math.min(count, ring.length - start);
        VarHandle.releaseFence();
        Arrays.fill(ring, start, start + untilEnd, null);
        Arrays.fill(ring, 0, count - untilEnd, null);
    }

    private static int index(@Nullable Object[] ring, long position) {
        return (int) position & (ring.length - 1);
    }
}
