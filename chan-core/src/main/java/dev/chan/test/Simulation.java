package dev.chan.test;

import dev.chan.Time;
import dev.chan.internal.sim.Exploration;
import dev.chan.task.DeadlockException;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.Task;
import dev.chan.task.TaskFailedException;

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
 *   <li>With {@code -javaagent:chan-agent.jar}, the JDK's locks, monitors, atomics, futures, threads, executors, sleeps and
 *       clocks follow the seed and the virtual clock too.
 *   <li>A goroutine that blocks in any other way loses its turn. Real time then has a say in when it is back, so the seed
 *       may not repeat that run.
 * </ul>
 *
 * <p>An {@link AssertionError}, or any unchecked exception of {@code main}, comes out as it is. Whatever comes out has a
 * suppressed exception that gives the seed and the last steps. With the system property {@code chan.seed} set to that seed,
 * {@link #run(Task)} and {@link #explore} repeat that one run.
 */
public final class Simulation {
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
        new Exploration(main).replay(seed);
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
        new Exploration(main).search(schedules);
    }

    /**
     * Waits until every other goroutine is blocked or has ended, with no time passing: {@code synctest.Wait()}.
     *
     * @throws IllegalStateException if the caller is no goroutine of a simulation
     */
    public static void settle() throws InterruptedException {
        Exploration.settle();
    }

    /**
     * From here on, the seed may also let the clock jump to the next deadline while goroutines could run, as on a machine
     * that is slow. That finds the bugs that need a timeout to fire early.
     *
     * @throws IllegalStateException if the caller is no goroutine of a simulation
     */
    public static void allowDelays() {
        Exploration.allowDelays();
    }
}
