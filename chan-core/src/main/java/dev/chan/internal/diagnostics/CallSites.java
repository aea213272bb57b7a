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
 * Finds the user's line that starts a goroutine, mostly without walking the stack, which costs dozens of times as much as
 * the start. Each lambda expression has a class of its own, so a task's class stands for its line once many starts have
 * agreed. Spot checks go on, and a class that is found to be started from two lines is looked up each time.
 *
 * <p>Most classes are started only a few times. So their first starts merely keep a stack trace, which takes a quarter of the
 * time that finding the line does, but as much memory as a goroutine.
 */
public final class CallSites {
    private static final int AGREEING_STARTS = 64;
    private static final int STARTS_PER_SPOT_CHECK = 1024;

    /** Where a goroutine was started. */
    public interface Start {
        /** Null if the library was acting by itself. */
        @Nullable
        StackTraceElement line();
    }

    private record Found(@Nullable StackTraceElement line) implements Start {}

    private record Traced(Throwable trace) implements Start {
        @Override
        public @Nullable StackTraceElement line() {
            return UserCode.lineIn(trace.getStackTrace()).orElse(null);
        }
    }

    /** The starts of one class. */
    private static final class Site {
        private final Queue<Start> first = new ConcurrentLinkedQueue<>();
        private final AtomicInteger starts = new AtomicInteger();
        private final boolean isUsers;

        // Null until the first starts have agreed, and again once a spot check has not.
        private volatile @Nullable Found agreed;

        Site(Class<?> task) {
            isUsers = UserCode.isUsers(task.getNestHost().getName());
        }

        Start start() {
            Found shared = agreed;
            if (shared != null) {
                return ThreadLocalRandom.current().nextInt(STARTS_PER_SPOT_CHECK) == 0 ? spotCheck(shared) : shared;
            }
            // The read comes first so that the count neither overflows nor is written for ever.
            if (starts.get() >= AGREEING_STARTS) {
                return find();
            }
            var traced = new Traced(new Throwable());
            first.add(traced);
            if (starts.incrementAndGet() == AGREEING_STARTS) {
                compareFirstStarts(new Found(traced.line()));
            }
            return traced;
        }

        private void compareFirstStarts(Found last) {
            // The library's own lambdas stand for whichever line called the library.
            if (isUsers && first.stream().allMatch(start -> Objects.equals(start.line(), last.line))) {
                agreed = last;
            }
            first.clear();
        }

        private Found spotCheck(Found shared) {
            Found found = find();
            if (!found.equals(shared)) {
                agreed = null;
            }
            return found;
        }

        private static Found find() {
            return new Found(UserCode.caller().orElse(null));
        }
    }

    private final Map<Class<?>, Site> sites = new ConcurrentHashMap<>();

    /** For the thread that is now starting a task of this class. */
    public Start of(Class<?> task) {
        Site site = sites.get(task);
        return (site != null ? site : sites.computeIfAbsent(task, Site::new)).start();
    }

    /** Whether a task has been started that was written in the same top-level class. */
    public boolean knowsNestmateOf(Class<?> task) {
        return sites.keySet().stream().anyMatch(known -> known.isNestmateOf(task));
    }
}
