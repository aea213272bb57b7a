package dev.chan.test;

import dev.chan.internal.diagnostics.UserCode;
import java.util.Set;

/** What the JDK lets us see of why a thread does not run. */
final class Obstacles {
    static final int CARRIERS = Integer.getInteger(
            "jdk.virtualThreadScheduler.parallelism", Runtime.getRuntime().availableProcessors());

    // Their locks are shared with the whole process, and are never held across a step.
    private static final Set<String> BRIEF =
            Set.of("java.lang.ClassLoader", "java.lang.invoke.MethodHandleNatives", "java.io.PrintStream");

    private Obstacles() {}

    /** Whether a thread that was seen blocked will go on by itself in a moment, through no doing of the program's. */
    static boolean isHiccup(Thread thread) {
        for (StackTraceElement frame : thread.getStackTrace()) {
            if (BRIEF.contains(frame.getClassName())) {
                return true;
            }
            String module = frame.getModuleName();
            if (module == null || !(module.startsWith("java.") || module.startsWith("jdk."))) {
                return UserCode.lineIn(new StackTraceElement[] {frame}).isEmpty()
                        || thread.getState() == Thread.State.RUNNABLE;
            }
        }
        return true;
    }

    static boolean awaitsACarrier(Thread thread) {
        return thread.toString().endsWith("/runnable");
    }

    static boolean hasACarrier(Thread thread) {
        String text = thread.toString();
        return text.lastIndexOf('@') > text.lastIndexOf(']');
    }

    /** Whether a virtual thread keeps its carrier while it waits, as it does at a monitor before JDK 24. */
    static boolean isPinned(Thread thread) {
        String text = thread.toString();
        return text.contains("/waiting@") || text.contains("/blocked@") || text.contains("/timed_waiting@");
    }
}
