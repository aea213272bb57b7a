package dev.chan.bench.load;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.InflaterInputStream;

/** Checks a reply, sharing no code with the server, and without holding a raster. A wrong one throws. */
final class Board {
    private static final int SQUARE = 60;
    private static final long PNG_SIGNATURE = 0x89504e470d0a1a0aL;

    private Board() {}

    /** Checks the header, every chunk's CRC and the end, and hands the still compressed pixels on. */
    static void checkChunks(InputStream reply, int size, OutputStream pixels) throws IOException {
        var in = new DataInputStream(new BufferedInputStream(reply, Math.clamp(size * 64L, 1024, 32 * 1024)));
        require(in.readLong() == PNG_SIGNATURE, size, "not a PNG");
        byte[] header = ByteBuffer.allocate(13)
                .putInt(size * SQUARE)
                .putInt(size * SQUARE)
                .put((byte) 1)
                .array();
        byte[] chunk = new byte[0];
        String type = "";
        for (int index = 0; !type.equals("IEND"); index++) {
            int length = 4 + in.readInt();
            chunk = chunk.length < length ? new byte[length] : chunk;
            in.readFully(chunk, 0, length);
            var crc = new CRC32();
            crc.update(chunk, 0, length);
            require(in.readInt() == (int) crc.getValue(), size, "a wrong CRC");
            require(index > 0 || Arrays.equals(chunk, 4, length, header, 0, header.length), size, "a wrong header");
            type = new String(chunk, 0, 4, US_ASCII);
            if (type.equals("IDAT")) {
                pixels.write(chunk, 4, length - 4);
            }
        }
        require(in.read() < 0, size, "bytes after the end");
    }

    /** Checks every pixel. Of PNG's filters it knows the two that the server uses, None and Up. */
    static void checkPixels(byte[] compressed, int size) throws IOException {
        int side = size * SQUARE;
        int length = Math.ceilDiv(side, 8);
        byte[][] expected = new byte[2][length];
        for (int x = 0; x < side; x++) {
            expected[1 - x / SQUARE % 2][x / 8] |= (byte) (0x80 >> (x % 8));
        }
        byte[] filtered = new byte[length];
        byte[] line = new byte[length];
        try (var in = new DataInputStream(new InflaterInputStream(new ByteArrayInputStream(compressed)))) {
            for (int y = 0; y < side; y++) {
                int filter = in.readByte();
                require(filter == 0 || filter == 2, size, "an unexpected filter");
                in.readFully(filtered);
                for (int i = 0; i < length; i++) {
                    line[i] = (byte) (filtered[i] + (filter == 0 ? 0 : line[i]));
                }
                line[length - 1] &= (byte) (0xff << (length * 8 - side)); // the bits past the edge mean nothing
                require(Arrays.equals(line, expected[y / SQUARE % 2]), size, "a wrong pixel");
            }
            require(in.read() < 0, size, "too many lines");
        }
    }

    private static void require(boolean right, int size, String fault) throws IOException {
        if (!right) {
            throw new IOException("size " + size + ": " + fault);
        }
    }
}
