package dev.chan.internal.sim;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/** Says who waits for what, and who holds that, among the waits that the agent shows. Guarded by the scheduler's lock. */
final class LockReport {
    enum Kind {
        PARK,
        SLEEP,
        JOIN,
        MONITOR,
        NOTIFICATION
    }

    /** @param on the blocker of a park, the thread of a join, or the object of a monitor */
    record Wait(Kind kind, @Nullable Object on) {}

    private static final Set<String> LOCKS = Set.of("ReentrantLock", "ReentrantReadWriteLock", "StampedLock");

    private final Scheduler scheduler;
    private final IdentityHashMap<Object, String> labels = new IdentityHashMap<>();

    LockReport(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    static String typeOf(Object object) {
        if (object instanceof Class<?> type) {
            return type.getSimpleName() + ".class";
        }
        Class<?> type = object.getClass();
        boolean jdks = type.getName().startsWith("java.");
        if (jdks && object instanceof Condition) {
            return "Condition";
        }
        return (jdks || type.isAnonymousClass() ? type.getNestHost() : type).getSimpleName();
    }

    static boolean isLock(Object blocker) {
        return LOCKS.contains(typeOf(blocker));
    }

    String describe(Wait wait) {
        Object on = wait.on();
        if (on == null) {
            return wait.kind() == Kind.SLEEP ? "blocked in Thread.sleep" : "blocked in LockSupport.park";
        }
        List<String> holders = holdersOf(wait).stream().map(this::nameOf).toList();
        String held = holders.isEmpty() ? "" : ", held by " + String.join(" and ", holders);
        return switch (wait.kind()) {
            case JOIN -> "blocked in Thread.join on " + nameOf((Thread) on);
            case MONITOR -> "blocked on the monitor of " + label(on) + held;
            case NOTIFICATION -> "blocked in Object.wait on " + label(on);
            default -> "blocked on " + label(on) + held;
        };
    }

    /** Whether some threads wait for each other's locks, or for one whose holder has ended. Nothing outside can help them. */
    boolean hasLockDeadlock() {
        return scheduler.threads().stream().anyMatch(thread -> waitsForEver(thread.thread(), new HashSet<>()));
    }

    private boolean waitsForEver(Thread thread, Set<Long> path) {
        SimulatedThread simulated = scheduler.find(thread);
        if (simulated == null) {
            return scheduler.isOrWasSimulated(thread);
        }
        Wait wait = simulated.interceptor.currentWait();
        if (wait == null) {
            return false;
        }
        List<Thread> holders = holdersOf(wait);
        return !path.add(thread.threadId())
                || holders.stream().anyMatch(holder -> waitsForEver(holder, new HashSet<>(path)));
    }

    private List<Thread> holdersOf(Wait wait) {
        List<Thread> holders = new ArrayList<>();
        Object on = wait.on();
        if (on != null && wait.kind() == Kind.MONITOR) {
            SimulatedThread owner = scheduler.monitors.ownerOf(on);
            return owner == null ? holders : List.of(owner.thread());
        }
        if (on != null && wait.kind() == Kind.PARK) {
            Thread owner = Agent.ownerOf(on);
            if (owner != null) {
                return List.of(owner);
            }
            for (SimulatedThread thread : scheduler.threads()) {
                if (thread.interceptor.holdsForReading(on)) {
                    holders.add(thread.thread());
                }
            }
        }
        return holders;
    }

    private String nameOf(Thread thread) {
        SimulatedThread simulated = scheduler.find(thread);
        if (simulated != null) {
            return simulated.name();
        }
        return scheduler.isOrWasSimulated(thread) ? "a thread that has ended" : "a thread outside the simulation";
    }

    private String label(Object object) {
        return labels.computeIfAbsent(object, unused -> typeOf(object) + "#" + (labels.size() + 1));
    }
}
