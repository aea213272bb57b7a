package dev.chan.internal.sim;

import dev.chan.internal.diagnostics.UserCode;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.Descriptions;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A thread that is no goroutine, and that takes part because the program started it under the agent. */
record PlainThread(Thread thread, String name, @Nullable StackTraceElement startedAt) implements Watched {
    // The JDK numbers these across the JVM, so they would differ when a seed is replayed.
    private static final Pattern NUMBERED_BY_THE_JDK =
            Pattern.compile("|Thread-\\d+|Timer-\\d+|pool-\\d+-thread-\\d+|ForkJoinPool-\\d+-.*");

    // What lies between a program and the start of its thread or the making of its pool.
    private static final List<String> ON_THE_WAY = List.of(
            "java.lang.Thread",
            "java.lang.VirtualThread",
            "java.lang.System",
            "java.util.",
            "jdk.internal.vm.",
            "jdk.internal.misc.ThreadFlock",
            "jdk.internal.reflect.",
            "dev.chan.agent.hooks.",
            "dev.chan.internal.sim.");

    private static final List<String> SERVICES =
            List.of("java.", "jdk.", "sun.", "com.sun.", "dev.chan.internal.time.", "dev.chan.internal.diagnostics.");

    static PlainThread of(Thread thread, int number, @Nullable StackTraceElement startedAt) {
        String name = thread.getName();
        return new PlainThread(
                thread,
                NUMBERED_BY_THE_JDK.matcher(name).matches() ? "thread " + number : Descriptions.printable(name),
                startedAt);
    }

    static @Nullable StackTraceElement callersLine() {
        return UserCode.lineIn(new Throwable().getStackTrace()).orElse(null);
    }

    /**
     * Whether the caller acts for the program. The JDK and this library also start threads and pools for themselves, on
     * whichever thread first needs them, and those outlive the simulation.
     */
    static boolean isCallerTheProgram() {
        return StackWalker.getInstance().walk(frames -> {
            boolean decided = false;
            for (var each = frames.iterator(); each.hasNext(); ) {
                StackWalker.StackFrame frame = each.next();
                String type = frame.getClassName();
                if (frame.getMethodName().equals("<clinit>")) {
                    return false;
                }
                if (!decided && ON_THE_WAY.stream().noneMatch(type::startsWith)) {
                    if (SERVICES.stream().anyMatch(type::startsWith)) {
                        return false;
                    }
                    decided = true;
                }
            }
            return true;
        });
    }

    @Override
    public boolean mayBeInterrupted() {
        return false;
    }
}
