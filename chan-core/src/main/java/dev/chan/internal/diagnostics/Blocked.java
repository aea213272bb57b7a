package dev.chan.internal.diagnostics;

import dev.chan.internal.park.WaitState;
import org.jspecify.annotations.Nullable;

/** A goroutine, and the wait in which it was seen, which only another thread can end. */
public record Blocked(Watched goroutine, WaitState in) {
    /** Null if the goroutine is in no such wait. */
    public static @Nullable Blocked of(Watched goroutine) {
        WaitState wait = goroutine.stuckIn();
        return wait == null ? null : new Blocked(goroutine, wait);
    }

    /** Whether it has been in that wait ever since. No {@link WaitState} serves two waits, so its identity tells. */
    public boolean persists() {
        return goroutine.stuckIn() == in;
    }
}
