package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32;

/** The framing of a PNG file: a signature, and then chunks of a length, a type, data and a CRC. */
final class Png {
    private static final byte[] SIGNATURE = {(byte) 0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
    private static final byte[] END = "IEND".getBytes(US_ASCII);
    private static final int TYPE_BYTES = 4;

    private Png() {}

    /** The signature and header of a square picture in black and white. */
    static byte[] start(int side) {
        byte bitDepth = 1; // the four zeros that follow it: greyscale, deflate, the usual filters, not interlaced
        return join(
                SIGNATURE,
                chunk(
                        "IHDR",
                        ByteBuffer.allocate(13)
                                .putInt(side)
                                .putInt(side)
                                .put(bitDepth)
                                .array()));
    }

    static byte[] chunk(String type, byte[] data) {
        byte[] checked = join(type.getBytes(US_ASCII), data);
        var crc = new CRC32();
        crc.update(checked);
        return ByteBuffer.allocate(checked.length + 2 * Integer.BYTES)
                .putInt(data.length)
                .put(checked)
                .putInt((int) crc.getValue())
                .array();
    }

    static byte[] join(byte[] first, byte[] second) {
        return ByteBuffer.allocate(first.length + second.length)
                .put(first)
                .put(second)
                .array();
    }

    static boolean startsWith(int firstByte) {
        return (byte) firstByte == SIGNATURE[0];
    }

    /**
     * Copies one PNG, up to and with its last chunk, in constant memory.
     *
     * @throws java.io.EOFException if it is cut short
     * @throws ProtocolException if it is damaged
     */
    static void copy(InputStream from, OutputStream to) throws IOException {
        var in = new DataInputStream(from);
        var out = new DataOutputStream(to);
        byte[] signature = new byte[SIGNATURE.length];
        in.readFully(signature);
        require(Arrays.equals(signature, SIGNATURE), "it is not a PNG");
        out.write(signature);

        byte[] type = new byte[TYPE_BYTES];
        byte[] buffer = new byte[8192];
        while (!Arrays.equals(type, END)) {
            int length = in.readInt();
            require(length >= 0, "a chunk has an impossible length");
            in.readFully(type);
            out.writeInt(length);
            out.write(type);
            var crc = new CRC32();
            crc.update(type);
            for (int left = length; left > 0; left -= buffer.length) {
                int count = Math.min(left, buffer.length);
                in.readFully(buffer, 0, count);
                crc.update(buffer, 0, count);
                out.write(buffer, 0, count);
            }
            require(in.readInt() == (int) crc.getValue(), "a checksum is wrong");
            out.writeInt((int) crc.getValue());
        }
    }

    private static void require(boolean sound, String fault) throws ProtocolException {
        if (!sound) {
            throw new ProtocolException(fault);
        }
    }
}
