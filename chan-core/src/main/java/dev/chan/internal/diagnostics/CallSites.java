package dev.chan.internal.diagnostics;

import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Records where goroutines are started. A stack trace costs several times as much as the start, and reading it several times
 * more, so a trace is read only for a report, and a crowd shares one. Each lambda expression has a class of its own, so a
 * task's class stands for its line once many starts have agreed. Spot checks go on, and a class that is found to be started
 * from two lines gets a trace each time.
 */
public final class CallSites {
    private static final int AGREEING_STARTS = 64;
    private static final int STARTS_PER_SPOT_CHECK = 1024;

    /** The starts of one class. Its fields are written in races, which at worst cost a trace more or less. */
    private static final class Site {
        private final Queue<Throwable> first = new ConcurrentLinkedQueue<>();
        private final AtomicInteger starts = new AtomicInteger();
        private volatile @Nullable Throwable agreed;
        private boolean varies;

        Site(Class<?> task) {
            // The library's own lambdas stand for whichever line called the library.
            varies = !UserCode.isUsers(task.getNestHost().getName());
        }

        Throwable trace() {
            Throwable shared = varies ? null : agreed;
            if (shared != null && ThreadLocalRandom.current().nextInt(STARTS_PER_SPOT_CHECK) != 0) {
                return shared;
            }
            var trace = new Throwable();
            if (shared != null) {
                compare(shared, trace);
            } else if (!varies) {
                collect(trace);
            }
            return trace;
        }

        private void collect(Throwable trace) {
            int count = starts.incrementAndGet();
            if (count < AGREEING_STARTS) {
                first.add(trace);
            } else if (count == AGREEING_STARTS) {
                first.forEach(earlier -> compare(earlier, trace));
                first.clear();
                agreed = trace;
            }
        }

        private void compare(Throwable one, Throwable other) {
            if (!Objects.equals(lineIn(one), lineIn(other))) {
                varies = true;
            }
        }
    }

    private final Map<Class<?>, Site> sites = new ConcurrentHashMap<>();

    /** A stack trace that has the user's line which is now starting a task of this class. */
    public Throwable traceOf(Class<?> task) {
        Site site = sites.get(task);
        return (site != null ? site : sites.computeIfAbsent(task, Site::new)).trace();
    }

    /** Null if the library was acting by itself. */
    public static @Nullable StackTraceElement lineIn(Throwable trace) {
        return UserCode.lineIn(trace.getStackTrace()).orElse(null);
    }

    /** Whether a task has been started that was written in the same top-level class. */
    public boolean knowsNestmateOf(Class<?> task) {
        return sites.keySet().stream().anyMatch(known -> known.isNestmateOf(task));
    }
}
