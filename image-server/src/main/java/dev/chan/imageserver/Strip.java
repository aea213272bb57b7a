package dev.chan.imageserver;

import java.io.ByteArrayOutputStream;
import java.util.zip.Deflater;

/**
 * Some scanlines as deflate blocks that refer to nothing before them and end on a byte, so that strips can be joined in
 * any order. The checksum is that of the scanlines before compression.
 */
@SuppressWarnings("ArrayRecordComponent") // never changed and never compared
record Strip(byte[] deflated, Adler checksum) {
    /** Compresses {@code lines} scanlines: {@code first}, and then copies of {@code rest}. */
    static Strip of(Deflater deflater, byte[] first, byte[] rest, int lines) {
        var deflated = new ByteArrayOutputStream();
        byte[] buffer = new byte[1024];
        Adler checksum = Adler.EMPTY;
        for (int i = 0; i < lines; i++) {
            byte[] line = i == 0 ? first : rest;
            checksum = checksum.followedBy(Adler.of(line));
            deflater.setInput(line);
            int flush = i == lines - 1 ? Deflater.FULL_FLUSH : Deflater.NO_FLUSH;
            int count;
            do {
                count = deflater.deflate(buffer, 0, buffer.length, flush);
                deflated.write(buffer, 0, count);
            } while (count == buffer.length || !deflater.needsInput());
        }
        return new Strip(deflated.toByteArray(), checksum);
    }

    Strip followedBy(Strip next) {
        return new Strip(Png.join(deflated, next.deflated), checksum.followedBy(next.checksum));
    }
}
