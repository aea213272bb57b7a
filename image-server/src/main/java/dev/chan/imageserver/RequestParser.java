package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a request: a size in decimal, ended by a newline or by the end of the input. */
final class RequestParser {
    /** Where the bytes come from. It reads as an {@code InputStream} does, and may time out. */
    interface Source {
        int read(byte[] into, int offset, int length) throws IOException;
    }

    /** The longest request, not counting its newline. */
    static final int MAX_BYTES = 256;

    // Blanks of any kind, and byte-order marks, may stand around it. Nine digits cannot overflow an int.
    private static final Pattern NUMBER = Pattern.compile("[\\h\\s\\uFEFF]*+\\+?0*([0-9]{1,9})[\\h\\s\\uFEFF]*+");
    private static final Pattern HTTP = Pattern.compile("[A-Z]{3,7} (/|\\*|http)");

    private final int maxSize;
    private final String range;

    RequestParser(int maxSize) {
        this.maxSize = maxSize;
        this.range = "a whole number from 1 to " + maxSize;
    }

    /** The number that the text spells, if it is a whole one, not negative and below a billion. */
    static OptionalInt number(String text) {
        Matcher number = NUMBER.matcher(text);
        return number.matches() ? OptionalInt.of(Integer.parseInt(number.group(1))) : OptionalInt.empty();
    }

    /** Returns the size that was asked for. Whatever follows its newline is ignored. */
    int read(Source source) throws IOException, Refusal {
        byte[] bytes = new byte[MAX_BYTES + 1];
        int filled = 0;
        for (int length = 0; length < bytes.length; length++) {
            if (length == filled) {
                try {
                    filled += Math.max(0, source.read(bytes, filled, bytes.length - filled));
                } catch (SocketTimeoutException e) {
                    throw refuse(
                            "timed out: send " + range + " and end the size with a newline", decode(bytes, length));
                }
            }
            if (length == filled || bytes[length] == '\n') {
                return size(decode(bytes, length));
            }
        }
        throw refuse("the request is too long: send only " + range + " and a newline", decode(bytes, MAX_BYTES));
    }

    private int size(String line) throws Refusal {
        int size = number(line).orElse(0);
        if (size < 1 || size > maxSize) {
            throw refuse("size must be " + range, line);
        }
        return size;
    }

    private Refusal refuse(String rule, String line) {
        if (HTTP.matcher(line).lookingAt()) {
            return Refusal.overHttp("this is not a web server: run ./client.sh 5, or connect over plain TCP and send "
                    + range + " and a newline");
        }
        return new Refusal(rule + ", got " + (line.isBlank() ? "nothing" : Text.quote(line.strip())));
    }

    /** UTF-8, unless a byte-order mark says UTF-16, as in a file that Windows has saved. */
    private static String decode(byte[] bytes, int length) {
        int mark = length < 2 ? 0 : (bytes[0] & 0xff) << 8 | (bytes[1] & 0xff);
        if (mark == 0xfffe) {
            return new String(bytes, 2, length - 2, UTF_16LE);
        }
        if (mark == 0xfeff) {
            boolean halfOfNewline = length % 2 == 1 && bytes[length - 1] == 0 && bytes[length] == '\n';
            return new String(bytes, 2, length - (halfOfNewline ? 3 : 2), UTF_16BE);
        }
        return new String(bytes, 0, length, UTF_8);
    }
}
