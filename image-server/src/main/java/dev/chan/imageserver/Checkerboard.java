package dev.chan.imageserver;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.zip.Deflater;

/**
 * Draws a checkerboard as a PNG of one bit a pixel, without ever holding its raster.
 *
 * <p>A board has only two different bands, or rows of squares, and within a band each scanline repeats the one above.
 * So a few scanlines are compressed, once, and the rest of the file is copies of the result.
 */
public final class Checkerboard {
    /** The side of a square, in pixels. */
    static final int SQUARE = 60;

    /** The largest board that can be drawn. Its PNG, of about a gigabyte, still fits an array. */
    static final int MAX_SIZE = 50_000;

    // A band is a top strip and four copies of a filler. Shorter fillers would mean less to compress, but a longer
    // file. This balance serves the load driver's "all-sizes" scenario.
    private static final int FILLERS = 4;
    private static final int FILLER_LINES = 14;
    private static final int TOP_LINES = SQUARE - FILLERS * FILLER_LINES;

    private static final byte FILTER_NONE = 0;
    private static final byte FILTER_UP = 2;
    private static final byte[] ZLIB_HEADER = {0x78, (byte) 0x9c};
    private static final byte[] EMPTY_LAST_BLOCK = {3, 0};

    private Checkerboard() {}

    /**
     * Returns the PNG of a board whose squares are 60 by 60 pixels, with a black one at the top left.
     *
     * @param size the number of squares along each side
     * @throws IllegalArgumentException unless the size is from 1 to 50,000
     */
    public static byte[] png(int size) {
        Reply image = draw(size);
        var bytes = new ByteArrayOutputStream(Math.toIntExact(image.length()));
        try {
            image.writeTo(bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** The same PNG, in a form whose memory does not grow with its length. */
    static Reply draw(int size) {
        if (size < 1 || size > MAX_SIZE) {
            throw new IllegalArgumentException("size must be from 1 to " + MAX_SIZE + ", got " + size);
        }
        Strip[] bands = bands(size);
        byte[] even = Png.chunk("IDAT", bands[0].deflated());
        byte[] odd = Png.chunk("IDAT", bands[1].deflated());

        long bodyLength = 0;
        Adler checksum = Adler.EMPTY;
        for (int row = 0; row < size; row++) {
            bodyLength += row % 2 == 0 ? even.length : odd.length;
            checksum = checksum.followedBy(bands[row % 2].checksum());
        }
        byte[] end = ByteBuffer.allocate(6)
                .put(EMPTY_LAST_BLOCK)
                .putInt(checksum.value())
                .array();

        return new Reply(
                Png.join(Png.start(size * SQUARE), Png.chunk("IDAT", ZLIB_HEADER)),
                Png.join(even, odd),
                bodyLength,
                Png.join(Png.chunk("IDAT", end), Png.chunk("IEND", new byte[0])));
    }

    /** The band that starts with a black square, and the one that starts with a white. */
    private static Strip[] bands(int size) {
        byte[] asAbove = new byte[1 + Math.ceilDiv(size * SQUARE, Byte.SIZE)];
        asAbove[0] = FILTER_UP;

        // Nothing here blocks, so no more deflaters hold native memory at once than there are carrier threads.
        var deflater = new Deflater(Deflater.DEFAULT_COMPRESSION, /* nowrap= */ true);
        try {
            Strip filler = Strip.of(deflater, asAbove, asAbove, FILLER_LINES);
            Strip[] bands = new Strip[2];
            for (int row = 0; row < bands.length; row++) {
                bands[row] = Strip.of(deflater, scanline(row, asAbove.length), asAbove, TOP_LINES);
                for (int i = 0; i < FILLERS; i++) {
                    bands[row] = bands[row].followedBy(filler);
                }
            }
            return bands;
        } finally {
            deflater.end();
        }
    }

    private static byte[] scanline(int row, int length) {
        byte[] line = new byte[length];
        line[0] = FILTER_NONE;
        for (int i = 1; i < length; i++) {
            int x = (i - 1) * Byte.SIZE;
            line[i] = (byte) (fourPixels(row, x) << 4 | fourPixels(row, x + 4));
        }
        return line;
    }

    // A square's side is a multiple of four, so half a byte is always of one colour. A set bit is white.
    private static int fourPixels(int row, int x) {
        return (row + x / SQUARE) % 2 == 0 ? 0b0000 : 0b1111;
    }
}
