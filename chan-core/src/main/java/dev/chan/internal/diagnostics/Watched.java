package dev.chan.internal.diagnostics;

import dev.chan.internal.park.WaitState;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A goroutine, as the detector and the reports see it. */
public interface Watched {
    /** The name of the thread of a goroutine that was given none. */
    String UNNAMED = "goroutine";

    /** The name of a run's main. */
    String MAIN = "main goroutine";

    Thread thread();

    String name();

    /** The user's line that started it. Known only inside a run. */
    @Nullable
    StackTraceElement startedAt();

    /** Whether a deadline, or something from outside, may yet have it interrupted. */
    boolean mayBeInterrupted();

    /** The wait that it is parked in, if that is one of the library's. */
    default @Nullable WaitState waitingIn() {
        return LockSupport.getBlocker(thread()) instanceof WaitState wait ? wait : null;
    }

    /** The wait that only another thread can get it out of, or null if it is in none. */
    default @Nullable WaitState stuckIn() {
        WaitState wait = waitingIn();
        return wait != null && !mayBeInterrupted() && wait.isStuck() ? wait : null;
    }
}
