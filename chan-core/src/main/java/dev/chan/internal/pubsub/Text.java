package dev.chan.internal.pubsub;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;

/** Names and errors, as brokers store them and logs show them. */
public final class Text {
    private static final int MAX_NAME_BYTES = 1024;

    private Text() {}

    /** Refuses a name that some broker could not keep apart from all others. */
    public static void checkName(String kind, String name) {
        int bytes = Objects.requireNonNull(name, kind).getBytes(UTF_8).length;
        if (bytes == 0 || bytes > MAX_NAME_BYTES) {
            throw new IllegalArgumentException(
                    "a " + kind + " name must be 1 to " + MAX_NAME_BYTES + " bytes in UTF-8, got " + bytes);
        }
        if (name.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE)) {
            throw new IllegalArgumentException("the " + kind + " name " + quote(name) + " has half a surrogate pair");
        }
    }

    /** The text in quotes, with whatever could break a line of a log or steer a terminal escaped. */
    public static String quote(String text) {
        var quoted = new StringBuilder("\"");
        text.codePoints().forEach(point -> {
            switch (Character.getType(point)) {
                case Character.CONTROL,
                        Character.FORMAT,
                        Character.SURROGATE,
                        Character.LINE_SEPARATOR,
                        Character.PARAGRAPH_SEPARATOR -> quoted.append("\\u%04x".formatted(point));
                default -> quoted.appendCodePoint(point);
            }
        });
        return quoted.append('"').toString();
    }

    /** A failure and its causes, one to a line. */
    static String describe(Throwable failure) {
        var lines = new StringJoiner("\nCaused by: ");
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Throwable link = failure; link != null && seen.add(link); link = link.getCause()) {
            lines.add(link.toString());
        }
        return lines.toString();
    }
}
