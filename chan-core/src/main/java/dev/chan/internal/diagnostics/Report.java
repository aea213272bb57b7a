package dev.chan.internal.diagnostics;

import dev.chan.internal.park.Descriptions;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.park.Waitable;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Describes goroutines. Like ones share an entry, so a report on a million of them is still short. */
public final class Report {
    private static final int MAX_ENTRIES = 50;

    // Reading a stack is slow, so of the goroutines from one line in one operation, only so many are asked for theirs.
    private static final int MAX_STACKS_OF_A_KIND = 2_000;

    // Of those, the first few channels without a name get entries of their own.
    private static final int MAX_UNNAMED_OF_A_KIND = 5;

    // These wait on channels that the user has never seen, so a report names the method that the user called.
    private static final Pattern WAITS_ON_ITS_OWN_CHANNELS =
            Pattern.compile("dev\\.chan\\.(?:task|sync)\\.(WaitGroup|Fork|Go|SingleFlight)");

    /** What the goroutines of one entry have in common. */
    private record Entry(
            String name,
            String state,
            @Nullable StackTraceElement line,
            @Nullable StackTraceElement startedAt) {}

    /** What has been seen of the goroutines from one line in one operation. */
    private static final class Tally {
        final Set<List<Waitable>> unnamed = new HashSet<>();
        int goroutines;
    }

    private final Labels labels;
    private final Map<Entry, Tally> kinds = new HashMap<>();
    private final Map<Entry, Integer> entries = new LinkedHashMap<>();

    private Report(Collection<? extends Watched> goroutines, Labels labels) {
        this.labels = labels;
        goroutines.stream()
                .sorted(Comparator.comparingLong(goroutine -> goroutine.thread().threadId()))
                .forEachOrdered(goroutine -> entries.merge(entryOf(goroutine), 1, Integer::sum));
    }

    public static String deadlock(Collection<? extends Watched> stuck, Labels labels) {
        return titled("all goroutines are asleep - deadlock!", stuck, labels)
                + "\nIf a thread from outside this run serves one of these channels, say so with Go.fedFromOutside.";
    }

    static String possibleDeadlock(Collection<? extends Watched> blocked, Duration time, String doubt) {
        String title = "possible deadlock: all goroutines of a Go.run have been blocked for " + time.toSeconds() + " s";
        return titled(title, blocked, new Labels()) + "\nThe run goes on waiting, because " + doubt
                + ". If this wait is meant, say so with Go.fedFromOutside or Go.expectOutsideThreads.";
    }

    public static String leak(Collection<? extends Watched> stuck, Labels labels) {
        return titled("main returned and left " + count(stuck.size()) + " blocked", stuck, labels);
    }

    public static String survivors(Collection<? extends Watched> survivors, Labels labels) {
        return titled(count(survivors.size()) + " did not stop when interrupted", survivors, labels);
    }

    public static String titled(String title, Collection<? extends Watched> goroutines, Labels labels) {
        return title + "\n" + new Report(goroutines, labels).text(MAX_ENTRIES);
    }

    /** Leaves no entry out. */
    public static String dump(Collection<? extends Watched> all) {
        return count(all.size()) + "\n" + new Report(all, new Labels()).text(Integer.MAX_VALUE);
    }

    /** Names one goroutine as the subject of a sentence. */
    public static String identify(Watched goroutine) {
        String name = goroutine.name();
        if (name.equals(Watched.MAIN)) {
            return "the " + name;
        }
        StackTraceElement line = goroutine.startedAt();
        if (name.equals(Watched.UNNAMED)) {
            return line == null ? "a goroutine" : "the goroutine started at " + format(line);
        }
        return "the goroutine " + name + (line == null ? "" : " started at " + format(line));
    }

    /** The form that IDEs turn into a link, without the names of class loader and module. */
    public static String format(StackTraceElement line) {
        return new StackTraceElement(
                        line.getClassName(), line.getMethodName(), line.getFileName(), line.getLineNumber())
                .toString();
    }

    private Entry entryOf(Watched goroutine) {
        WaitState wait = goroutine.waitingIn();
        String operation = wait == null ? stateOf(goroutine.thread()) : "blocked in " + Descriptions.operation(wait);
        StackTraceElement startedAt = goroutine.startedAt();
        Tally kind =
                kinds.computeIfAbsent(new Entry(goroutine.name(), operation, null, startedAt), unused -> new Tally());
        StackTraceElement[] stack = ++kind.goroutines <= MAX_STACKS_OF_A_KIND
                ? goroutine.thread().getStackTrace()
                : new StackTraceElement[0];
        String state =
                wait == null ? operation : "blocked in " + methodIn(stack).orElseGet(() -> describe(wait, kind));
        return new Entry(goroutine.name(), state, UserCode.lineIn(stack).orElse(null), startedAt);
    }

    private String describe(WaitState wait, Tally kind) {
        List<Waitable> unnamed = Descriptions.channels(wait).stream()
                .filter(channel -> channel.name() == null)
                .toList();
        if (kind.unnamed.size() < MAX_UNNAMED_OF_A_KIND) {
            kind.unnamed.add(unnamed);
        }
        return Descriptions.of(
                wait, kind.unnamed.contains(unnamed) ? labels : channel -> "a " + channel.kind() + " not shown above");
    }

    private static Optional<String> methodIn(StackTraceElement[] stack) {
        String method = null;
        for (int i = 0; i < stack.length && !UserCode.isUsers(stack[i].getClassName()); i++) {
            Matcher type = WAITS_ON_ITS_OWN_CHANNELS.matcher(stack[i].getClassName());
            if (type.matches() && !stack[i].getMethodName().startsWith("lambda$")) {
                method = type.group(1) + "." + stack[i].getMethodName();
            }
        }
        return Optional.ofNullable(method);
    }

    private static String stateOf(Thread thread) {
        Object blocker = LockSupport.getBlocker(thread);
        if (blocker instanceof SchedulerHook) {
            return blocker.toString();
        }
        return switch (thread.getState()) {
            case BLOCKED -> "blocked on a monitor";
            case WAITING, TIMED_WAITING ->
                "waiting outside the library"
                        + (blocker == null
                                ? ""
                                : " on a " + blocker.getClass().getNestHost().getSimpleName());
            default -> "running";
        };
    }

    private String text(int maxEntries) {
        StringBuilder text = new StringBuilder();
        entries.entrySet().stream().limit(maxEntries).forEach(e -> append(text, e.getKey(), e.getValue()));
        int leftOut = entries.values().stream().skip(maxEntries).reduce(0, Integer::sum);
        if (leftOut > 0) {
            text.append("\nand ").append(count(leftOut)).append(" elsewhere\n");
        }
        return text.toString();
    }

    private static void append(StringBuilder text, Entry entry, int goroutines) {
        text.append('\n').append(subject(entry.name(), goroutines));
        text.append(' ').append(entry.state()).append('\n');
        if (entry.line() != null) {
            text.append("    at ").append(format(entry.line())).append('\n');
        }
        if (entry.startedAt() != null) {
            text.append("    started at ").append(format(entry.startedAt())).append('\n');
        }
    }

    private static String subject(String name, int goroutines) {
        if (name.equals(Watched.UNNAMED)) {
            return count(goroutines);
        }
        return goroutines == 1 ? name : count(goroutines) + " named " + name;
    }

    private static String count(int goroutines) {
        return goroutines == 1 ? "1 goroutine" : String.format(Locale.ROOT, "%,d goroutines", goroutines);
    }
}
