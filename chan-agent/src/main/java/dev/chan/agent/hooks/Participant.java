package dev.chan.agent.hooks;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A thread of a simulation. chan-core's {@code Interceptor} has these methods, and is made to implement this as it loads.
 * Only the thread itself calls them, unless it says otherwise. A negative timeout means none.
 */
public interface Participant {
    /** False in the scheduler's own code, and in real time. */
    boolean isSimulated();

    /** Begins a stretch in which the thread keeps its turn, and its waits and clocks are the real ones. Stretches nest. */
    void enterRealTime();

    void exitRealTime();

    /** Lets others run before an operation. The weight is one of those in {@link Steps}. */
    void step(String site, @Nullable Object target, int pollWeight);

    /** Lets others see an operation's effect before the plain code that follows it. */
    void afterStep();

    long nanoTime();

    Instant instant();

    long randomLong();

    /** The same in each run of a seed. */
    int number();

    void park(@Nullable Object blocker, long nanos);

    /** For any thread. Returns false unless this one is in a simulated park, since it may then be in a real one. */
    boolean unpark();

    void sleep(long nanos) throws InterruptedException;

    /** For a thread that {@link #isSibling} knows. */
    void join(Thread thread, long nanos) throws InterruptedException;

    /** Comes before the real monitor is taken. With a site it is a step too. */
    void enterMonitor(Object object, @Nullable String site, boolean inJdk);

    void exitMonitor(Object object, boolean inJdk);

    /** {@code Object.wait}. Returns false, with nothing done, if the simulation did not see it enter the monitor. */
    boolean await(Object object, long nanos) throws InterruptedException;

    /** For any thread. Notifies the waiters in this one's simulation, and says whether there were any. */
    boolean notifyWaiters(Object object, boolean all);

    /** For any thread. */
    boolean isWaitingOn(Object object);

    /** Whether the thread is or was in the same simulation. */
    boolean isSibling(Thread thread);

    /** Has a new thread take part, if it is the program's. */
    void beforeStart(Thread thread);

    /** False for a goroutine, which the library itself begins and ends. */
    boolean isPlainThread();

    /** Waits for a plain thread's first turn. Further calls do nothing. */
    void begin();

    void end();

    /** Returns whether the simulation has dealt with the exception that ends this thread. */
    boolean uncaught(Throwable thrown, boolean hasOwnHandler);

    /** For any thread. */
    void beforeInterrupt();

    /** For any thread. A thread that waits for its turn has put its flag aside. */
    boolean isInterrupted();

    /** For any thread. One that only waits for its turn is runnable. */
    Thread.State state();

    /** Records that the program has made a pool, a timer, a synchronizer or a future. */
    void created(Object object);

    /** Makes a pool count as older. */
    void disown(Object pool);

    /** For any thread. Whether such an object was made outside the simulation. */
    boolean isOlder(Object object);

    /** Records that a thread outside the simulation may wake it, and whether one has just been set to work. */
    void involveOutsiders(boolean woken);

    /** For any thread. Holds the clock for a task on an older pool, until the result is run. */
    Runnable beginOutsideJob();

    /** For any thread. Runs the task on a new simulated thread after a virtual delay, unless the result is run first. */
    Runnable schedule(long nanos, Runnable task);
}
