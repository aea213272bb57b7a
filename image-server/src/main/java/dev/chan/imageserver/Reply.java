package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/**
 * The bytes that answer a client: a head, a body that repeats a pattern, and a tail. The body is never spelled out, so
 * a reply of any length takes little memory. It is immutable, and all clients of one generation share it.
 */
final class Reply {
    // The pattern is laid out to about this length, so that a long body takes few writes.
    private static final int WRITE_BYTES = 32 * 1024;

    private final byte[] head;
    private final byte[] patterns;
    private final long bodyLength;
    private final byte[] tail;

    /** The body is the first {@code bodyLength} bytes of {@code pattern} repeated without end. */
    Reply(byte[] head, byte[] pattern, long bodyLength, byte[] tail) {
        int copies = bodyLength == 0 ? 0 : Math.ceilDiv((int) Math.min(bodyLength, WRITE_BYTES), pattern.length);
        ByteBuffer laidOut = ByteBuffer.allocate(copies * pattern.length);
        while (laidOut.hasRemaining()) {
            laidOut.put(pattern);
        }
        this.head = head;
        this.patterns = laidOut.array();
        this.bodyLength = bodyLength;
        this.tail = tail;
    }

    static Reply text(String text) {
        return new Reply(text.getBytes(UTF_8), new byte[0], 0, new byte[0]);
    }

    long length() {
        return head.length + bodyLength + tail.length;
    }

    void writeTo(OutputStream out) throws IOException {
        out.write(head);
        for (long left = bodyLength; left > 0; left -= patterns.length) {
            out.write(patterns, 0, (int) Math.min(left, patterns.length));
        }
        out.write(tail);
    }
}
