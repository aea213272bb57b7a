package dev.chan.nats.internal.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.regex.Pattern;

/**
 * Stands between the socket and jnats' reader, and rewrites the two things from a server that jnats does not survive.
 * Everything else passes unchanged. Not thread-safe.
 *
 * <ul>
 *   <li>Headers that are not {@linkplain HeaderBlock#isStrict strict}. Any program can publish those, and they end the
 *       reader's thread, so that the whole connection falls silent.
 *   <li>A refusal of the credentials. jnats closes a connection for good when a server refuses it twice in the same
 *       words, so each refusal gets its time appended.
 * </ul>
 */
final class InboundFilter {
    /** As {@link InputStream#read(byte[], int, int)}. */
    interface Source {
        int read(byte[] into, int offset, int length) throws IOException;
    }

    /** What comes between a refusal and its time. */
    static final String BEFORE_TIME = ", at ";

    private static final Pattern REFUSAL =
            Pattern.compile("(?i)-ERR '(authorization violation|(user|account) authentication).*'");
    private static final int CRLF = 2;

    private final Source source;

    // The bytes from start to end have been read and not yet passed on. A frame begins after the first "verbatim".
    private byte[] buffer = new byte[1 << 16];
    private int start;
    private int end;
    private long verbatim;

    // Goes out first, in place of bytes that have been taken from the buffer.
    private ByteBuffer rewritten = ByteBuffer.allocate(0);

    InboundFilter(Source source) {
        this.source = source;
    }

    /** Waits only while it has nothing to give. */
    int read(byte[] into, int offset, int length) throws IOException {
        int given = 0;
        while (given < length) {
            if (rewritten.hasRemaining()) {
                int count = Math.min(rewritten.remaining(), length - given);
                rewritten.get(into, offset + given, count);
                given += count;
            } else if (verbatim > 0 && start < end) {
                int count = (int) Math.min(verbatim, Math.min(end - start, length - given));
                System.arraycopy(buffer, start, into, offset + given, count);
                start += count;
                verbatim -= count;
                given += count;
            } else if (verbatim > 0 || !beginFrame()) {
                if (given > 0) {
                    break;
                }
                if (!fill()) {
                    return -1;
                }
            }
        }
        return given;
    }

    private boolean fill() throws IOException {
        System.arraycopy(buffer, start, buffer, 0, end - start);
        end -= start;
        start = 0;
        if (end == buffer.length) {
            buffer = Arrays.copyOf(buffer, 2 * end);
        }
        int count = source.read(buffer, end, buffer.length - end);
        end += Math.max(0, count);
        return count >= 0;
    }

    /** Decides on the frame at the start of the buffer. Returns false if too little of it has arrived. */
    private boolean beginFrame() throws IOException {
        int lineEnd = start;
        while (lineEnd < end && buffer[lineEnd] != '\n') {
            lineEnd++;
        }
        if (lineEnd == end) {
            return false;
        }
        int next = lineEnd + 1;
        if (startsWith("HMSG ")) {
            return beginMessageWithHeaders(next);
        }
        verbatim = (long) next - start;
        if (startsWith("MSG ")) {
            verbatim += numberBefore(next - CRLF) + (long) CRLF;
        } else if (startsWith("-ERR ")) {
            String line = new String(buffer, start, next - start, ISO_8859_1).strip();
            if (REFUSAL.matcher(line).matches()) {
                String stamped = line.substring(0, line.length() - 1) + BEFORE_TIME + Instant.now() + "'\r\n";
                replaceUpTo(next, stamped.getBytes(ISO_8859_1));
                verbatim = 0;
            }
        }
        return true;
    }

    /** The line is "HMSG subject sid [reply] headerBytes totalBytes", and the headers begin at {@code headers}. */
    private boolean beginMessageWithHeaders(int headers) throws IOException {
        int beforeTotal = spaceBefore(headers - CRLF);
        int headerBytes = numberBefore(beforeTotal);
        int bodyBytes = numberBefore(headers - CRLF) - headerBytes;
        if (end - headers < headerBytes) {
            return false;
        }
        int body = headers + headerBytes;
        int beforeSizes = spaceBefore(beforeTotal);
        if (!HeaderBlock.isStrict(buffer, headers, body, !hasReply(beforeSizes))) {
            byte[] strict =
                    HeaderBlock.parse(Arrays.copyOfRange(buffer, headers, body)).getSerialized();
            String frame = new String(buffer, start, beforeSizes - start, ISO_8859_1)
                    + " " + strict.length + " " + (strict.length + bodyBytes) + "\r\n"
                    + new String(strict, ISO_8859_1);
            replaceUpTo(body, frame.getBytes(ISO_8859_1));
        }
        verbatim = (long) body - start + bodyBytes + CRLF;
        return true;
    }

    private boolean hasReply(int beforeSizes) {
        int fields = 0;
        for (int at = start + 1; at <= beforeSizes; at++) {
            fields += buffer[at] == ' ' && buffer[at - 1] != ' ' ? 1 : 0;
        }
        return fields > 3;
    }

    private void replaceUpTo(int position, byte[] replacement) {
        start = position;
        rewritten = ByteBuffer.wrap(replacement);
    }

    private boolean startsWith(String operation) {
        boolean same = end - start >= operation.length();
        for (int i = 0; same && i < operation.length(); i++) {
            same = buffer[start + i] == operation.charAt(i);
        }
        return same;
    }

    private int spaceBefore(int position) {
        int at = position - 1;
        while (at > start && buffer[at] != ' ') {
            at--;
        }
        return at;
    }

    private int numberBefore(int position) throws IOException {
        long number = 0;
        for (int at = spaceBefore(position) + 1; at < position; at++) {
            number = 10 * number + buffer[at] - '0';
            if (buffer[at] < '0' || buffer[at] > '9' || number > Integer.MAX_VALUE) {
                throw new IOException("the server has sent a message with a malformed size");
            }
        }
        return (int) number;
    }
}
