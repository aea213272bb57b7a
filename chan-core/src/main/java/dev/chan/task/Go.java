package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.RecvChan;
import dev.chan.SendChan;
import dev.chan.internal.OutsideFed;
import org.jspecify.annotations.Nullable;

/**
 * Starts goroutines, and runs a program made of them.
 *
 * {@snippet :
 * Go.run(() -> {
 *     Chan<String> greetings = Chan.unbuffered();
 *     Go.go(() -> greetings.send("hello"));
 *     System.out.println(greetings.recv());
 * });
 * }
 */
public final class Go {
    private Go() {}

    /**
     * Starts a task on a new virtual thread: {@code go task()}.
     *
     * <p>Beneath {@link #run} the goroutine belongs to that run, and ends it by throwing. Elsewhere its exception goes
     * to the {@linkplain Thread.UncaughtExceptionHandler uncaught exception handler}. To stop the goroutine, interrupt
     * the returned thread: giving way to an interrupt is no failure.
     */
    public static Thread go(Task task) {
        Goroutine goroutine = new Goroutine(task, Lineage.forNewGoroutine(), Go::ended);
        goroutine.start();
        return goroutine.thread();
    }

    private static void ended(Goroutine goroutine, @Nullable Throwable thrown) {
        if (thrown == null || Interruptions.isInterruption(thrown)) {
            return;
        }
        Run run = goroutine.owningRun();
        if (run == null) {
            Failures.reportUncaught(thrown);
        } else {
            run.fail(goroutine, thrown);
        }
    }

    /**
     * Runs a program on a new goroutine and waits for it: {@code func main()}.
     *
     * <p>Goroutines started beneath {@code main} belong to the run. However the run ends, they are interrupted and
     * waited for. One that ignores the interrupt is left behind, once five seconds pass in which none ends.
     *
     * <p>Any number of runs may go on side by side. A run inside another is deadlocked only when the goroutines around
     * it cannot help it either.
     *
     * @throws TaskFailedException if {@code main} or another goroutine throws
     * @throws DeadlockException if all goroutines are blocked on channels or wait groups, and nothing is known that
     *     could wake one. Threads created before the run, and those of a fork-join pool other than the common one,
     *     are not known: see {@link #fedFromOutside}.
     * @throws InterruptedException if the caller is interrupted, which ends the run
     */
    public static void run(Task main) throws InterruptedException {
        Run.execute(main, Run.Leaks.ALLOWED, DeadlockDetector.PAUSE);
    }

    /**
     * As {@link #run}, and checks that {@code main} leaves no goroutine blocked. Those that are still busy when it
     * returns get a second or more to finish before they are interrupted.
     *
     * @throws GoroutineLeakException if a goroutine stays blocked on a channel or wait group with no timer to wake it,
     *     or ignores its interrupt
     */
    public static void runWithoutLeaks(Task main) throws InterruptedException {
        Run.execute(main, Run.Leaks.REPORTED, DeadlockDetector.PAUSE);
    }

    /**
     * Says that a thread outside the run sends on this channel or closes it, so that waiting on it is never a deadlock
     * or a leak. It holds for the channel and all its views, in every run.
     *
     * @return the same channel
     */
    public static <C extends RecvChan<?>> C fedFromOutside(C channel) {
        return OutsideFed.mark(requireNonNull(channel, "channel"));
    }

    /**
     * As {@link #fedFromOutside}, for a channel that a thread outside the run receives from.
     *
     * @return the same channel
     */
    public static <C extends SendChan<?>> C drainedFromOutside(C channel) {
        return OutsideFed.mark(requireNonNull(channel, "channel"));
    }

    /**
     * Says that threads outside the caller's run may wake any of its goroutines, so that it never reports a deadlock.
     * This is for channels that cannot be named one by one, such as those that travel in other channels. Outside a
     * run it does nothing.
     */
    public static void expectOutsideThreads() {
        Lineage caller = Lineage.current();
        if (caller != null) {
            caller.run().expectOutsideThreads();
        }
    }
}
