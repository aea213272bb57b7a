package dev.chan.internal.pubsub;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** Names and errors, as brokers store them and logs show them. */
public final class Text {
    private static final int MAX_NAME_BYTES = 1024;

    private Text() {}

    /** Refuses a name that some broker could not keep apart from all others. */
    public static void checkName(String kind, String name) {
        checkIdentifier(kind + " name", Objects.requireNonNull(name, kind));
    }

    public static void checkIdentifier(String what, String text) {
        int bytes = Objects.requireNonNull(text, what).getBytes(UTF_8).length;
        if (bytes == 0 || bytes > MAX_NAME_BYTES) {
            throw new IllegalArgumentException(
                    "a " + what + " must be 1 to " + MAX_NAME_BYTES + " bytes in UTF-8, got " + bytes);
        }
        if (hasLoneSurrogate(text)) {
            throw new IllegalArgumentException("the " + what + " " + quote(text) + " has half a surrogate pair");
        }
    }

    /** Refuses text that UTF-8 cannot hold, and does not repeat it, since it may be secret. */
    public static void checkWellFormed(String what, String text) {
        if (hasLoneSurrogate(Objects.requireNonNull(text, what))) {
            throw new IllegalArgumentException("the " + what + " has half a surrogate pair");
        }
    }

    private static boolean hasLoneSurrogate(String text) {
        return text.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE);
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
        return causes(failure).stream().map(Throwable::toString).collect(Collectors.joining("\nCaused by: "));
    }

    /** The failure and its causes, each once even if they form a loop. */
    static List<Throwable> causes(Throwable failure) {
        List<Throwable> chain = new ArrayList<>();
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Throwable link = failure; link != null && seen.add(link); link = link.getCause()) {
            chain.add(link);
        }
        return chain;
    }
}
