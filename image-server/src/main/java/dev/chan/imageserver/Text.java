package dev.chan.imageserver;

import java.util.HexFormat;
import java.util.Objects;

/** Makes text from outside safe to show, on one line, in a terminal or a log. */
final class Text {
    private static final int QUOTED_CHARS = 40;

    private Text() {}

    /** The start of the text, escaped and in quotes. */
    static String quote(String text) {
        String start = text.substring(0, Math.min(text.length(), QUOTED_CHARS));
        String quoted = '"' + escape(start.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
        return start.length() < text.length() ? quoted + "..." : quoted;
    }

    /** Spells out whatever would not show as itself: controls, line breaks, direction marks and the like. */
    static String escape(String text) {
        var escaped = new StringBuilder();
        text.codePoints().forEach(c -> {
            if (isVisible(c)) {
                escaped.appendCodePoint(c);
            } else if (c <= 0xff) {
                escaped.append("\\x").append(HexFormat.of().toHexDigits((byte) c));
            } else {
                escaped.append("\\u{").append(Integer.toHexString(c)).append('}');
            }
        });
        return escaped.toString();
    }

    /** What went wrong, without the name of the exception's class unless there is nothing else. */
    static String reason(Throwable failure) {
        return Objects.requireNonNullElseGet(failure.getMessage(), failure.getClass()::getSimpleName);
    }

    /** An address as {@code HOST:PORT}, with an IPv6 host in brackets. */
    static String address(String host, int port) {
        return (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + port;
    }

    private static boolean isVisible(int c) {
        return switch (Character.getType(c)) {
            case Character.CONTROL,
                    Character.FORMAT,
                    Character.LINE_SEPARATOR,
                    Character.PARAGRAPH_SEPARATOR,
                    Character.PRIVATE_USE,
                    Character.SURROGATE,
                    Character.UNASSIGNED -> false;
            case Character.SPACE_SEPARATOR -> c == ' ';
            default -> true;
        };
    }
}
