package dev.chan.internal.sim;

import dev.chan.internal.sim.SimulatedThread.State;
import dev.chan.internal.time.ServiceThread;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/**
 * Gets a carrier thread for a goroutine that should run and has none. Before JDK 24, one that waits for its turn inside a
 * monitor keeps its carrier, as do those that want the monitor. Only a virtual thread's text shows its carrier. For the
 * watchdog, which holds the scheduler's lock.
 */
final class Carriers {
    static final boolean MONITORS_PIN = Runtime.version().feature() < 24;

    private static final int COUNT = Integer.getInteger(
            "jdk.virtualThreadScheduler.parallelism", Runtime.getRuntime().availableProcessors());

    private static final long WAIT_BEFORE_CHECKING = 200_000;
    private static final long WAIT_BEFORE_WAKING = 10_000_000;

    // For when threads outside this run keep some of the carriers, or there are too many goroutines to check often.
    private static final long WAIT_FOR_A_CARRIER = 250_000_000;
    private static final int MAX_CHECKED_AT_ONCE = 128;

    private final Scheduler scheduler;

    Carriers(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    static boolean isMounted(Thread thread) {
        String text = thread.toString();
        return text.lastIndexOf('@') > text.lastIndexOf(']');
    }

    private static boolean isPinned(Thread thread) {
        String text = thread.toString();
        return text.contains("/waiting@") || text.contains("/blocked@") || text.contains("/timed_waiting@");
    }

    /**
     * While one carrier is kept, JDK 21 can let the others fall asleep with a thread still queued. New work wakes them only
     * if it lands in an empty queue, and the submitter's identity picks the queue. So each try comes from a new thread.
     */
    void wakeIdle(long sinceLastTurn) {
        if (MONITORS_PIN
                && sinceLastTurn >= WAIT_BEFORE_WAKING
                && scheduler.threads().stream()
                        .anyMatch(each -> each.thread().toString().endsWith("/runnable"))) {
            ServiceThread.newPlatform(
                            "chan-simulation",
                            () -> ServiceThread.newVirtual(() -> {}).start())
                    .start();
        }
    }

    /**
     * If none is left for the holder of the turn, one who is inside a monitor must go first, even if it has to sleep before.
     * The agent needs none of this, since it knows who is inside a monitor: see {@link Handoff}.
     */
    void freeOneFor(SimulatedThread holder, long sinceLastTurn) {
        long wait = scheduler.threads().size() > MAX_CHECKED_AT_ONCE ? WAIT_FOR_A_CARRIER : WAIT_BEFORE_CHECKING;
        if (!MONITORS_PIN || Agent.isPresent() || sinceLastTurn < wait) {
            return;
        }
        List<SimulatedThread> pinned = scheduler.threads().stream()
                .filter(each -> each != holder && isPinned(each.thread()))
                .filter(each -> LockSupport.getBlocker(each.thread()) != null || each.state == State.EXTERNAL)
                .toList();
        if (isPinned(holder.thread())) {
            return;
        }
        boolean allAreKept = pinned.size() >= COUNT;
        Optional<SimulatedThread> ready =
                pinned.stream().filter(each -> each.state == State.READY).findFirst();
        if (ready.isPresent() && (allAreKept || sinceLastTurn >= WAIT_FOR_A_CARRIER)) {
            scheduler.redirect(holder, ready.get());
        } else if (allAreKept && onlyTimeCanFreeOneOf(pinned)) {
            scheduler.passTimeWithout(holder);
        }
    }

    private boolean onlyTimeCanFreeOneOf(List<SimulatedThread> pinned) {
        return pinned.stream().anyMatch(each -> each.state == State.BLOCKED)
                && pinned.stream().allMatch(Carriers::isNotJustPassing)
                && scheduler.timeCanWakeSomebody()
                && scheduler.external.areAtRest()
                && scheduler.external.letTimePass();
    }

    /** One that is giving up its carrier can be held up on it for a moment, by a lock of the JDK's or the scheduler's. */
    private static boolean isNotJustPassing(SimulatedThread each) {
        return each.state == State.EXTERNAL
                || (each.thread().getState() == Thread.State.WAITING && isPinned(each.thread()));
    }
}
