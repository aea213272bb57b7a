package dev.chan.internal.diagnostics;

import dev.chan.internal.park.WaitState;
import org.jspecify.annotations.Nullable;

/** A goroutine, and the wait that it was seen stuck in. */
public record Stuck(Watched goroutine, WaitState in) {
    /** Null if the goroutine is not stuck. */
    public static @Nullable Stuck of(Watched goroutine) {
        WaitState wait = goroutine.stuckIn();
        return wait == null ? null : new Stuck(goroutine, wait);
    }

    /** Whether it has been stuck ever since. */
    public boolean goesOn() {
        return goroutine.stuckIn() == in;
    }
}
