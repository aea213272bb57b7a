package dev.chan.internal.diagnostics;

import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Finds the user's line that starts a goroutine, mostly without walking the stack, which would cost several times as much
 * as the start. Each lambda expression has a class of its own, so a task's class stands for its line once many starts
 * have agreed. Spot checks go on, and a class that is ever started from two lines is looked up each time.
 */
public final class CallSites {
    private static final int AGREEING_STARTS = 64;
    private static final int STARTS_PER_SPOT_CHECK = 1024;

    /** Its fields are written in races, which at worst cost a walk more or less. */
    private static final class Site {
        final @Nullable StackTraceElement line;
        int walks;
        boolean varies;

        Site(@Nullable StackTraceElement line) {
            this.line = line;
        }
    }

    private final Map<Class<?>, Site> sites = new ConcurrentHashMap<>();

    /** The user's line that is now starting a task of this class, or null if the library is acting by itself. */
    public @Nullable StackTraceElement of(Class<?> task) {
        Site site = sites.get(task);
        if (site != null
                && site.walks >= AGREEING_STARTS
                && !site.varies
                && ThreadLocalRandom.current().nextInt(STARTS_PER_SPOT_CHECK) != 0) {
            return site.line;
        }
        StackTraceElement line = UserCode.caller().orElse(null);
        if (site == null) {
            site = sites.computeIfAbsent(task, unused -> new Site(line));
            // The library's own lambdas stand for whichever line called the library.
            site.varies |= !UserCode.isUsers(task.getNestHost().getName());
        }
        if (!Objects.equals(line, site.line)) {
            site.varies = true;
            return line;
        }
        site.walks = Math.min(site.walks + 1, AGREEING_STARTS);
        return site.line;
    }

    /** Whether a task has been started that was written in the same top-level class. */
    public boolean knowsNestmateOf(Class<?> task) {
        return sites.keySet().stream().anyMatch(known -> known.isNestmateOf(task));
    }
}
