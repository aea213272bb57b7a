package dev.chan.nats.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import java.util.regex.Pattern;

/**
 * Any text as a header's name or value. Plain text goes as it is, so that other programs can read a trace. The rest goes
 * as one encoded word, in the manner of RFC 2047.
 */
public final class HeaderText {
    private static final String OPENING = "=?UTF-8?B?";
    private static final String CLOSING = "?=";

    /** Anywhere in the text, since nats-server 2.9 finds its own headers by searching the whole block for their names. */
    private static final Pattern RESERVED = Pattern.compile("(?i)nats-|chan-");

    private HeaderText() {}

    static String encodeName(String name) {
        return isLegalName(name) && isInert(name) ? name : word(name.getBytes(UTF_8));
    }

    public static String encodeValue(String value) {
        return isLegalValue(value) && value.equals(value.strip()) && isInert(value)
                ? value
                : word(value.getBytes(UTF_8));
    }

    /** What is no encoded word stands for itself. */
    public static String decode(String text) {
        if (text.length() < OPENING.length() + CLOSING.length()
                || !text.startsWith(OPENING)
                || !text.endsWith(CLOSING)) {
            return text;
        }
        try {
            String base64 = text.substring(OPENING.length(), text.length() - CLOSING.length());
            return new String(Base64.getDecoder().decode(base64), UTF_8);
        } catch (IllegalArgumentException malformed) {
            return text;
        }
    }

    /** Whether a name, as it is on the wire, belongs to the server or to this library. */
    static boolean isReserved(String name) {
        return RESERVED.matcher(name).lookingAt();
    }

    static String word(byte[] bytes) {
        return OPENING + Base64.getEncoder().encodeToString(bytes) + CLOSING;
    }

    static boolean isLegalName(String name) {
        return !name.isEmpty() && name.chars().allMatch(unit -> unit > ' ' && unit <= '~' && unit != ':');
    }

    static boolean isLegalValue(String value) {
        return value.chars().allMatch(unit -> unit >= ' ' && unit <= '~');
    }

    private static boolean isInert(String text) {
        return !text.startsWith(OPENING) && !RESERVED.matcher(text).find();
    }
}
