package dev.chan.internal.park;

import org.jspecify.annotations.Nullable;

/**
 * Sleepers that were left unwoken by a thread that had no stack to do it with. The next thread that takes any room's lock
 * wakes them, and so does the next goroutine to end.
 */
public final class Stranded {
    static final Object LOCK = new Object();

    // A list of pairs, {what, rest}, since an array can be made without a call. Each names a room whose lock was given
    // up in haste, or the first of some waiters that have won. Changed under the lock.
    @SuppressWarnings("VolatileArrayField") // A pair never changes.
    static volatile @Nullable Object @Nullable [] list;

    private Stranded() {}

    public static void rescue() {
        if (list != null && Headroom.isAmple()) {
            for (@Nullable Object[] pair = takeAll(); pair != null; pair = (Object[]) pair[1]) {
                if (pair[0] instanceof Waitable room) {
                    room.visit();
                }
                for (var woken = pair[0] instanceof WaitNode first ? first : null; woken != null; woken = woken.next) {
                    woken.wait.wakeAgain();
                }
            }
        }
    }

    private static @Nullable Object @Nullable [] takeAll() {
        synchronized (LOCK) {
            @Nullable Object[] all = list;
            list = null;
            return all;
        }
    }
}
