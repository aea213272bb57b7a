package dev.chan.internal.park;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Puts waits and channels into words, for reports and thread dumps. */
public final class Descriptions {
    private static final int MAX_CASES = 4;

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
        List<WaitNode> nodes = nodes(wait);
        return switch (nodes.size()) {
            case 0 -> wait.hasTimeout() ? "sleep" : "select with no cases";
            case 1 -> verb(nodes.getFirst());
            default -> "select over " + nodes.size() + " channels";
        };
    }

    /** Such as "send on jobs (64/64)". The function names the channels that have no name. */
    public static String of(WaitState wait, Function<Waitable, String> unnamed) {
        List<WaitNode> nodes = nodes(wait);
        if (nodes.size() <= 1) {
            return nodes.isEmpty() ? operation(wait) : of(nodes.getFirst(), unnamed);
        }
        String cases = nodes.stream()
                .sorted(Comparator.comparing(node -> node.channel.name() == null))
                .limit(MAX_CASES)
                .map(node -> of(node, unnamed))
                .collect(Collectors.joining(", "));
        return operation(wait) + ": " + cases + (nodes.size() > MAX_CASES ? ", ..." : "");
    }

    public static List<Waitable> channels(WaitState wait) {
        return nodes(wait).stream().map(Descriptions::subject).toList();
    }

    public static String of(Waitable channel, Function<Waitable, String> unnamed) {
        String name = channel.name();
        return name != null ? name : unnamed.apply(channel);
    }

    static String byIdentity(Waitable channel) {
        return channel.kind() + "@" + Integer.toHexString(System.identityHashCode(channel));
    }

    private static String of(WaitNode node, Function<Waitable, String> unnamed) {
        String channel = of(subject(node), unnamed);
        if (node.channel.server() != null) {
            return verb(node) + " from " + channel;
        }
        // A blocked sender has found the buffer full, and a blocked receiver has found it empty.
        int cap = node.channel.cap();
        String fill = (node.sending ? cap : 0) + "/" + (cap == Integer.MAX_VALUE ? "unbounded" : cap);
        return verb(node) + " on " + channel + " (" + fill + ")";
    }

    private static String verb(WaitNode node) {
        return node.sending ? "send" : node.channel.server() != null ? "wait for a reply" : "receive";
    }

    /** Users never see a reply's own channel, so its server's stands for it. */
    static Waitable subject(WaitNode node) {
        return Objects.requireNonNullElse(node.channel.server(), node.channel);
    }

    private static List<WaitNode> nodes(WaitState wait) {
        List<WaitNode> all = new ArrayList<>();
        for (WaitNode node = wait.first(); node != null; node = node.sibling) {
            all.add(node);
        }
        all.sort(Comparator.comparingInt(node -> node.index));
        return all;
    }
}
