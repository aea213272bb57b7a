package dev.chan.nats.internal.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.nats.client.impl.Headers;
import java.util.regex.Pattern;

/** A message's headers as they are on the wire. The server passes on any bytes, and jnats accepts only a strict form. */
final class HeaderBlock {
    private static final String VERSION = "NATS/1.0";
    private static final Pattern LINE_END = Pattern.compile("\r?\n");
    private static final Pattern STATUS = Pattern.compile("NATS/1\\.0 [0-9]{3}( [!-~][ -~]*)?");

    private HeaderBlock() {}

    /**
     * Whether jnats takes the bytes as they are. It runs for every message, and allocates only for a status.
     *
     * @param mayBeStatus false for a stored message, which jnats would take for the server's word and never hand over
     */
    static boolean isStrict(byte[] bytes, int from, int to, boolean mayBeStatus) {
        int end = endOfText(bytes, from, to);
        if (end < 0 || !(isVersion(bytes, from, end) || (mayBeStatus && isStatus(bytes, from, end)))) {
            return false;
        }
        for (int start = end + 2; ; start = end + 2) {
            end = endOfText(bytes, start, to);
            if (end == start) {
                return end + 2 == to;
            }
            if (end < 0 || !startsWithName(bytes, start, end)) {
                return false;
            }
        }
    }

    /** Where a line of printable ASCII meets its CRLF, or -1 if it meets anything else. */
    private static int endOfText(byte[] bytes, int from, int to) {
        int at = from;
        while (at < to && bytes[at] >= ' ' && bytes[at] <= '~') {
            at++;
        }
        return at + 1 < to && bytes[at] == '\r' && bytes[at + 1] == '\n' ? at : -1;
    }

    private static boolean isVersion(byte[] bytes, int from, int to) {
        boolean same = to - from == VERSION.length();
        for (int i = 0; same && i < VERSION.length(); i++) {
            same = bytes[from + i] == VERSION.charAt(i);
        }
        return same;
    }

    private static boolean isStatus(byte[] bytes, int from, int to) {
        return STATUS.matcher(new String(bytes, from, to - from, US_ASCII)).matches();
    }

    private static boolean startsWithName(byte[] bytes, int from, int to) {
        int at = from;
        while (at < to && bytes[at] != ':' && bytes[at] != ' ') {
            at++;
        }
        return at > from && at < to && bytes[at] == ':';
    }

    /** Reads any bytes. What jnats would refuse becomes an encoded word, and a line with no colon is a name alone. */
    static Headers parse(byte[] block) {
        var headers = new Headers();
        String[] lines = LINE_END.split(new String(block, ISO_8859_1), -1);
        for (int i = lines[0].startsWith(VERSION) ? 1 : 0; i < lines.length; i++) {
            int colon = lines[i].indexOf(':', 1);
            String name = (colon < 0 ? lines[i] : lines[i].substring(0, colon)).trim();
            String value = colon < 0 ? "" : lines[i].substring(colon + 1).trim();
            if (!name.isEmpty()) {
                headers.add(
                        HeaderText.isLegalName(name) ? name : HeaderText.word(name.getBytes(ISO_8859_1)),
                        HeaderText.isLegalValue(value) ? value : HeaderText.word(value.getBytes(ISO_8859_1)));
            }
        }
        return headers;
    }
}
