package dev.chan.test;

import static java.util.Objects.requireNonNull;

import dev.chan.Time;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.Task;
import dev.chan.task.TaskFailedException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Runs a program in virtual time, one goroutine at a time, in an order that a seed decides: Go's {@code synctest}, with a
 * search for schedules that fail. The program uses the real channels, and needs no change but to sleep and tell the time
 * through {@link Time}.
 *
 * {@snippet :
 * Simulation.explore(200, () -> {
 *     Chan<String> answers = Chan.buffered(1);
 *     Go.go(() -> {
 *         Time.sleep(Duration.ofHours(1));
 *         answers.send("late");
 *     });
 *     assertTrue(Select.choose(Duration.ofMinutes(59), answers).none());
 *     assertEquals("late", answers.recv());
 * });
 * }
 *
 * <ul>
 *   <li>Time starts at 2000-01-01T00:00Z, and jumps to the next deadline when all goroutines are blocked.
 *   <li>The seed decides which goroutine goes next at each operation, and which ready case a select takes.
 *   <li>When {@code main} returns, the others run on until they end or block, and the clock stands still. Any that is
 *       left is a leak, sleepers and ticker loops too.
 *   <li>A run is ended, with a report, after 2,000,000 steps.
 *   <li>A goroutine that blocks outside the library loses its turn. Real time then has a say in when it is back, so the
 *       seed may not repeat that run.
 * </ul>
 *
 * <p>An {@link AssertionError}, or any unchecked exception of {@code main}, comes out as it is. Whatever comes out has a
 * suppressed exception that gives the seed and the last steps.
 */
public final class Simulation {
    /** Carries the text, since an exception that comes out as it is cannot be given another message. */
    private static final class Replay extends RuntimeException {
        private static final long serialVersionUID = 1;

        Replay(String text) {
            super(text, null, false, false);
        }
    }

    private Simulation() {}

    /** As {@link #run(long, Task)}, with a random seed. */
    public static void run(Task main) throws InterruptedException {
        explore(1, main);
    }

    /**
     * Runs {@code main} once. The same seed gives the same run, within one version of the library.
     *
     * @throws TaskFailedException if a goroutine throws, and that does not come out as it is
     * @throws DeadlockException if all goroutines are blocked before {@code main} has returned, or it runs out of steps
     * @throws GoroutineLeakException if any is left afterwards
     * @throws IllegalStateException if called inside a simulation
     */
    public static void run(long seed, Task main) throws InterruptedException {
        runOnce(seed, main, new Tolerance());
    }

    /**
     * Runs {@code main} under so many schedules, and stops at the first that fails. Some are uniformly random; others let
     * one goroutine run far ahead, and switch at a few chosen steps. So {@code main} must make all its state afresh.
     *
     * @throws IllegalArgumentException if {@code schedules} is below 1
     */
    public static void explore(int schedules, Task main) throws InterruptedException {
        if (schedules < 1) {
            throw new IllegalArgumentException("schedules must be at least 1, got " + schedules);
        }
        var seeds = new Seeds();
        var tolerance = new Tolerance();
        for (int i = 0; i < schedules; i++) {
            seeds.learn(runOnce(seeds.next(), main, tolerance));
        }
    }

    /**
     * Waits until every other goroutine is blocked or has ended, with no time passing: {@code synctest.Wait()}.
     *
     * @throws IllegalStateException if the caller is no goroutine of a simulation
     */
    public static void settle() throws InterruptedException {
        Player caller = caller("settle");
        SchedulerHook.beforeStep("settle", null);
        WaitState.checkInterrupt();
        caller.settle();
        WaitState.checkInterrupt();
    }

    /**
     * From here on, the seed may also let the clock jump to the next deadline while goroutines could run, as on a machine
     * that is slow. That finds the bugs that need a timeout to fire early.
     *
     * @throws IllegalStateException if the caller is no goroutine of a simulation
     */
    public static void allowDelays() {
        caller("allowDelays").baton.allowDelays();
    }

    private static Player caller(String method) {
        if (SchedulerHook.current() instanceof Player player) {
            return player;
        }
        throw new IllegalStateException("Simulation." + method + " is for the goroutines of a simulation");
    }

    /** Returns where else the run could have switched. */
    private static List<SwitchPoints.Point> runOnce(long seed, Task main, Tolerance tolerance)
            throws InterruptedException {
        requireNonNull(main, "main");
        if (SchedulerHook.current() != null) {
            throw new IllegalStateException("a simulation cannot run inside another");
        }
        var baton = new Baton(seed, tolerance);
        var thrownByMain = new AtomicReference<@Nullable Throwable>();
        new Umpire(baton).offer();
        try {
            Go.runWithoutLeaks(() -> {
                try {
                    main.run();
                } catch (RuntimeException | Error e) {
                    thrownByMain.set(e);
                    throw e;
                }
            });
            return baton.scouted();
        } catch (TaskFailedException failure) {
            var replay = new Replay(baton.howToReplay());
            throwAsItIs(failure, thrownByMain.get(), replay);
            failure.addSuppressed(replay);
            throw failure;
        } catch (DeadlockException | GoroutineLeakException | InterruptedException e) {
            e.addSuppressed(new Replay(baton.howToReplay()));
            throw e;
        } finally {
            baton.clock.stop();
        }
    }

    /** Returns if the cause is not one to come out as it is, or cannot carry the seed. */
    private static void throwAsItIs(TaskFailedException failure, @Nullable Throwable ofMain, Replay replay) {
        Throwable cause = requireNonNull(failure.getCause());
        if (!(cause instanceof AssertionError) && !cause.equals(ofMain)) {
            return;
        }
        cause.addSuppressed(replay);
        if (cause.getSuppressed().length == 0) {
            return;
        }
        Arrays.stream(failure.getSuppressed()).forEach(cause::addSuppressed);
        if (cause instanceof Error error) {
            throw error;
        }
        throw (RuntimeException) cause;
    }
}
