package dev.chan.agent.hooks;

import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** {@code synchronized}, {@code wait} and {@code notify}. The real monitor is always taken too. */
@SuppressWarnings("WaitNotInLoop") // The loop is the caller's.
public final class Monitors {
    private Monitors() {}

    /** The site is null in code that has no steps. */
    public static void beforeEnter(@Nullable Object object, @Nullable String site) {
        Participant self = Participants.current();
        if (self != null && object != null) {
            self.enterMonitor(object, site, false);
        }
    }

    public static void afterExit(Object object) {
        Participant self = Participants.current();
        if (self != null) {
            self.exitMonitor(object, false);
        }
    }

    public static void beforeEnterInJdk(@Nullable Object object) {
        Participant self = Participants.current();
        if (self != null && object != null) {
            self.enterMonitor(object, null, true);
        }
    }

    public static void afterExitInJdk(Object object) {
        Participant self = Participants.current();
        if (self != null) {
            self.exitMonitor(object, true);
        }
    }

    public static void await(Object object) throws InterruptedException {
        if (!awaitSimulated(object, 0, 0)) {
            object.wait();
        }
    }

    public static void await(Object object, long millis) throws InterruptedException {
        if (!awaitSimulated(object, millis, 0)) {
            object.wait(millis);
        }
    }

    public static void await(Object object, long millis, int nanos) throws InterruptedException {
        if (!awaitSimulated(object, millis, nanos)) {
            object.wait(millis, nanos);
        }
    }

    private static boolean awaitSimulated(Object object, long millis, int nanos) throws InterruptedException {
        Participant self = Participants.simulated();
        if (self == null || !isTimeout(millis, nanos)) {
            return false;
        }
        return self.await(object, millis == 0 && nanos == 0 ? -1 : toNanos(millis, nanos));
    }

    /** If not, the JDK's own code is left to say so. */
    static boolean isTimeout(long millis, int nanos) {
        return millis >= 0 && nanos >= 0 && nanos < 1_000_000;
    }

    static long toNanos(long millis, int nanos) {
        return Math.min(TimeUnit.MILLISECONDS.toNanos(millis), Long.MAX_VALUE - nanos) + nanos;
    }

    public static void signal(Object object) {
        // The real call comes first, since it checks the owner. A simulated waiter that it wakes goes back to sleep.
        object.notify();
        if (notifySimulated(object, false)) {
            object.notifyAll(); // That one may have taken the notification from a waiter outside.
        }
    }

    public static void signalAll(Object object) {
        object.notifyAll();
        notifySimulated(object, true);
    }

    private static boolean notifySimulated(Object object, boolean all) {
        Participant self = Participants.current();
        if (self != null && self.notifyWaiters(object, all)) {
            return true;
        }
        boolean any = false;
        for (Participant waiter : Participants.waitingOn(object)) {
            waiter.notifyWaiters(object, true);
            any = true;
        }
        return any;
    }
}
