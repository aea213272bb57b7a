package dev.chan.agent.hooks;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** A thread's life. A hook that returns true has done the work of the JDK's method that calls it. */
public final class Threads {
    /** A virtual thread's task, between its first turn and its last. */
    private record SimulatedTask(Participant self, Runnable task) implements Runnable {
        @Override
        public void run() {
            self.begin();
            try {
                task.run();
            } catch (Throwable thrown) {
                Thread thread = Thread.currentThread();
                if (!uncaught(thread, thrown)) {
                    thread.getUncaughtExceptionHandler().uncaughtException(thread, thrown);
                }
            } finally {
                self.end();
            }
        }
    }

    private Threads() {}

    public static void beforeStart(Thread thread) {
        Participant self = Participants.simulated();
        if (self == null || Participants.of(thread) != null || thread.getState() != Thread.State.NEW) {
            return;
        }
        if (announcesItself(thread)) {
            self.beforeStart(thread);
        } else {
            self.involveOutsiders(true);
        }
    }

    /** Whether its {@code run} has been rewritten to call {@link #begin}. */
    private static boolean announcesItself(Thread thread) {
        Class<?> type = thread.getClass();
        return thread.isVirtual()
                || type == Thread.class
                || type.getName().startsWith("java.util.")
                || (type.getClassLoader() != null
                        && !ClassLoader.getPlatformClassLoader().equals(type.getClassLoader()));
    }

    public static Runnable taskOfVirtualThread(Runnable task) {
        Participant self = Participants.current();
        return self != null && self.isPlainThread() ? new SimulatedTask(self, task) : task;
    }

    public static void begin() {
        Participant self = Participants.current();
        if (self != null) {
            self.begin();
        }
    }

    public static void end() {
        Participant self = Participants.current();
        if (self != null) {
            self.end();
        }
    }

    public static boolean uncaught(Thread thread, Throwable thrown) {
        Participant self = Participants.current();
        return self != null
                && self.isPlainThread()
                && self.uncaught(thrown, thread.getUncaughtExceptionHandler().getClass() != ThreadGroup.class);
    }

    public static void beforeInterrupt(Thread thread) {
        Participant target = Participants.of(thread);
        if (target != null) {
            target.beforeInterrupt();
        }
    }

    public static boolean sleep(long millis) throws InterruptedException {
        return sleep(millis, 0);
    }

    public static boolean sleep(long millis, int nanos) throws InterruptedException {
        return Participants.isSimulated()
                && Monitors.isTimeout(millis, nanos)
                && sleepNanos(Monitors.toNanos(millis, nanos));
    }

    public static boolean sleep(Duration duration) throws InterruptedException {
        return Participants.isSimulated()
                && !duration.isNegative()
                && sleepNanos(TimeUnit.NANOSECONDS.convert(duration));
    }

    private static boolean sleepNanos(long nanos) throws InterruptedException {
        Participant self = Participants.simulated();
        if (self == null) {
            return false;
        }
        if (nanos == 0) {
            self.step("Thread.sleep", null, Steps.YIELD);
        }
        self.sleep(nanos);
        return true;
    }

    public static boolean join(Thread thread, long millis) throws InterruptedException {
        return join(thread, millis, 0);
    }

    public static boolean join(Thread thread, long millis, int nanos) throws InterruptedException {
        return Participants.isSimulated()
                && Monitors.isTimeout(millis, nanos)
                && joinNanos(thread, millis == 0 && nanos == 0 ? -1 : Monitors.toNanos(millis, nanos));
    }

    public static boolean join(Thread thread, Duration duration) throws InterruptedException {
        return Participants.isSimulated() && joinNanos(thread, Math.max(TimeUnit.NANOSECONDS.convert(duration), 0));
    }

    private static boolean joinNanos(Thread thread, long nanos) throws InterruptedException {
        Participant self = Participants.simulated();
        if (self == null || thread.getState() == Thread.State.NEW) {
            return false;
        }
        if (self.isSibling(thread)) {
            self.join(thread, nanos);
            return true;
        }
        self.enterRealTime();
        try {
            if (nanos < 0) {
                thread.join();
            } else {
                thread.join(Duration.ofNanos(nanos));
            }
            return true;
        } finally {
            self.exitRealTime();
        }
    }

    /** What {@code join(Duration)} returns. */
    public static boolean hasEnded(Thread thread) {
        return !thread.isAlive();
    }

    public static boolean isAlive(Thread thread) {
        awaitDeathIfEnded(thread);
        return thread.isAlive();
    }

    public static Thread.State getState(Thread thread) {
        awaitDeathIfEnded(thread);
        Participant target = Participants.isSimulated() ? Participants.of(thread) : null;
        return target == null ? thread.getState() : target.state();
    }

    public static boolean isInterrupted(Thread thread) {
        Participant target = Participants.of(thread);
        return thread.isInterrupted() || (target != null && target.isInterrupted());
    }

    private static void awaitDeathIfEnded(Thread thread) {
        Participant self = Participants.simulated();
        if (self != null && Participants.of(thread) == null && self.isSibling(thread)) {
            try {
                self.join(thread, 0);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
