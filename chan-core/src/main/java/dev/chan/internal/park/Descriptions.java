package dev.chan.internal.park;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts waits and rooms into words, for reports and thread dumps. */
public final class Descriptions {
    private static final int MAX_CASES = 4;
    private static final String BLOCKED_IN = " blocked in ";

    private Descriptions() {}

    /** A user's text, with anything that could break or disguise a line of a report written as an escape. */
    public static String printable(String text) {
        if (text.chars().noneMatch(Descriptions::needsEscape)) {
            return text;
        }
        var escaped = new StringBuilder();
        text.chars().forEach(c -> escaped.append(needsEscape(c) ? "\\u%04x".formatted(c) : Character.toString(c)));
        return escaped.toString();
    }

    private static boolean needsEscape(int c) {
        return switch (Character.getType(c)) {
            case Character.CONTROL, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR -> true;
            case Character.FORMAT -> Character.getDirectionality(c) != Character.DIRECTIONALITY_BOUNDARY_NEUTRAL;
            default -> false;
        };
    }

    /** Such as "send", or "select over 3 channels". */
    public static String operation(WaitState wait) {
        List<WaitNode> waiters = waiters(wait);
        return switch (waiters.size()) {
            case 0 -> wait.hasTimeout() ? "sleep" : "select with no cases";
            case 1 -> verb(waiters.getFirst());
            default -> "select over " + waiters.size() + " channels";
        };
    }

    /** Such as "send on jobs (64/64)". The function names the rooms that have no name. */
    public static String of(WaitState wait, Function<Waitable, String> unnamed) {
        List<WaitNode> waiters = waiters(wait);
        if (waiters.size() <= 1) {
            return waiters.isEmpty() ? operation(wait) : of(waiters.getFirst(), unnamed);
        }
        String cases = waiters.stream()
                .sorted(Comparator.comparing(waiter -> waiter.room.name() == null))
                .limit(MAX_CASES)
                .map(waiter -> of(waiter, unnamed))
                .collect(Collectors.joining(", "));
        return operation(wait) + ": " + cases + (waiters.size() > MAX_CASES ? ", ..." : "");
    }

    public static List<Waitable> rooms(WaitState wait) {
        return waiters(wait).stream().map(waiter -> waiter.room).toList();
    }

    public static String of(Waitable room, Function<Waitable, String> unnamed) {
        String name = room.name();
        return name != null ? name : unnamed.apply(room);
    }

    static String byIdentity(Waitable room) {
        return room.kind() + "@" + Integer.toHexString(System.identityHashCode(room));
    }

    /**
     * The JDK's thread dump shows nothing of a blocker but its class. So while a thread sleeps on a room that has a name,
     * its own name says so. Returns the name to put back, or null if nothing was changed.
     */
    static @Nullable String showInThreadName(Thread self, WaitState wait) {
        for (WaitNode waiter = wait.first(); waiter != null; waiter = waiter.sibling) {
            if (waiter.room.name() != null) {
                String own = self.getName();
                boolean alone = waiter == wait.first() && waiter.sibling == null;
                self.setName(own
                        + BLOCKED_IN
                        + (alone ? of(waiter, Descriptions::byIdentity) : of(wait, Descriptions::byIdentity)));
                return own;
            }
        }
        return null;
    }

    private static String of(WaitNode waiter, Function<Waitable, String> unnamed) {
        return verb(waiter) + " on " + of(waiter.room, unnamed) + waiter.room.fillWhileBlocked(waiter.sending);
    }

    private static String verb(WaitNode waiter) {
        return waiter.sending ? "send" : "receive";
    }

    private static List<WaitNode> waiters(WaitState wait) {
        List<WaitNode> all = new ArrayList<>();
        for (WaitNode waiter = wait.first(); waiter != null; waiter = waiter.sibling) {
            all.add(waiter);
        }
        all.sort(Comparator.comparingInt(waiter -> waiter.index));
        return all;
    }
}
