package dev.chan.task;

import dev.chan.internal.Blocker;
import org.jspecify.annotations.Nullable;

/** A goroutine, and the wait that it was seen stuck in. */
record Wait(Goroutine goroutine, Blocker blocker) {
    /** Null if the goroutine is not stuck. */
    static @Nullable Wait of(Goroutine goroutine) {
        Blocker blocker = goroutine.stuckIn();
        return blocker == null ? null : new Wait(goroutine, blocker);
    }

    /** Whether it has been stuck ever since. */
    @SuppressWarnings("ReferenceEquality") // Each wait has a blocker of its own, so identity is the question.
    boolean goesOn() {
        return goroutine.stuckIn() == blocker;
    }
}
