package dev.chan.task;

import dev.chan.internal.Blocker;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Puts goroutines into words. Like ones share an entry, so a report on a million of them is still short. */
final class Report {
    /** The name of the thread that runs a run's main. */
    static final String MAIN = "main goroutine";

    private static final int MAX_ENTRIES = 50;
    // Reading a stack is slow, so of the goroutines from one line in one operation, only so many are asked for theirs.
    private static final int MAX_STACKS_OF_A_KIND = 2_000;

    /** What the goroutines of one entry have in common. */
    private record Entry(
            boolean isMain,
            String state,
            @Nullable StackTraceElement line,
            @Nullable StackTraceElement startedAt) {}

    private Report() {}

    static String deadlock(Collection<Goroutine> stuck) {
        return "all goroutines are asleep - deadlock!\n" + describe(stuck)
                + "\nIf a thread from outside this run serves one of these channels, say so with Go.fedFromOutside.";
    }

    static String leak(Collection<Goroutine> stuck) {
        return "main returned and left " + count(stuck.size()) + " blocked\n" + describe(stuck);
    }

    static String survivors(Collection<Goroutine> survivors) {
        return count(survivors.size()) + " did not stop when interrupted\n" + describe(survivors);
    }

    /** Names one goroutine as the subject of a sentence. */
    static String identify(Goroutine goroutine) {
        if (isMain(goroutine)) {
            return "the " + MAIN;
        }
        StackTraceElement line = goroutine.startedAt();
        return line == null ? "a goroutine" : "the goroutine started at " + format(line);
    }

    private static String describe(Collection<Goroutine> goroutines) {
        StringBuilder text = new StringBuilder();
        Map<Entry, Integer> entries = group(goroutines);
        entries.entrySet().stream().limit(MAX_ENTRIES).forEach(e -> append(text, e.getKey(), e.getValue()));
        int leftOut = entries.values().stream().skip(MAX_ENTRIES).reduce(0, Integer::sum);
        if (leftOut > 0) {
            text.append("\nand ").append(count(leftOut)).append(" elsewhere\n");
        }
        return text.toString();
    }

    /** Counts the goroutines of each entry, in the order in which they were started. */
    private static Map<Entry, Integer> group(Collection<Goroutine> goroutines) {
        List<Goroutine> oldestFirst = goroutines.stream()
                .sorted(Comparator.comparingLong(goroutine -> goroutine.thread().threadId()))
                .toList();
        Map<Entry, Integer> kinds = new HashMap<>();
        Map<Entry, Integer> entries = new LinkedHashMap<>();
        for (Goroutine goroutine : oldestFirst) {
            Blocker blocker = goroutine.stuckIn();
            String state = blocker == null ? "still going" : "blocked in " + blocker.operation();
            Entry kind = new Entry(isMain(goroutine), state, null, goroutine.startedAt());
            boolean readStack = kinds.merge(kind, 1, Integer::sum) <= MAX_STACKS_OF_A_KIND;
            entries.merge(readStack ? locate(kind, goroutine.thread().getStackTrace()) : kind, 1, Integer::sum);
        }
        return entries;
    }

    private static Entry locate(Entry kind, StackTraceElement[] stack) {
        String state = kind.state();
        // A wait group waits on channels that the user has never seen, so name the method that the user called.
        for (int i = 0; i < stack.length && !UserCode.isUsers(stack[i].getClassName()); i++) {
            if (stack[i].getClassName().equals(WaitGroup.class.getName())) {
                state = "blocked in WaitGroup." + stack[i].getMethodName();
            }
        }
        return new Entry(kind.isMain(), state, UserCode.lineIn(stack).orElse(null), kind.startedAt());
    }

    private static void append(StringBuilder text, Entry entry, int goroutines) {
        text.append('\n').append(entry.isMain() ? MAIN : count(goroutines));
        text.append(' ').append(entry.state()).append('\n');
        if (entry.line() != null) {
            text.append("    at ").append(format(entry.line())).append('\n');
        }
        if (entry.startedAt() != null) {
            text.append("    started at ").append(format(entry.startedAt())).append('\n');
        }
    }

    private static boolean isMain(Goroutine goroutine) {
        return goroutine.thread().getName().equals(MAIN);
    }

    /** The form that IDEs turn into a link, without the names of class loader and module. */
    private static String format(StackTraceElement line) {
        return new StackTraceElement(
                        line.getClassName(), line.getMethodName(), line.getFileName(), line.getLineNumber())
                .toString();
    }

    private static String count(int goroutines) {
        return goroutines == 1 ? "1 goroutine" : String.format(Locale.ROOT, "%,d goroutines", goroutines);
    }
}
