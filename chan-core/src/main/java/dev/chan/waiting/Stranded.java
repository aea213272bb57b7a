package dev.chan.waiting;

import org.jspecify.annotations.Nullable;

/**
 * Rooms whose sleepers were left unwoken by a thread that had no stack to do it with. The next thread to lock such a room
 * wakes them, and so does any thread that goes to sleep or any goroutine that ends.
 */
public final class Stranded {
    static final Object LOCK = new Object();

    // A list of pairs, {room, rest}, since an array can be made without a call. Changed under the lock.
    @SuppressWarnings("VolatileArrayField") // A pair never changes.
    static volatile @Nullable Object @Nullable [] rooms;

    private Stranded() {}

    public static void rescue() {
        while (rooms != null) {
            Headroom.require();
            WaitRoom room = take();
            if (room != null) {
                room.visit();
            }
        }
    }

    private static @Nullable WaitRoom take() {
        synchronized (LOCK) {
            @Nullable Object[] pair = rooms;
            if (pair == null) {
                return null;
            }
            rooms = (Object[]) pair[1];
            return (WaitRoom) pair[0];
        }
    }
}
