package dev.chan.examples;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;

/** Reads text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. */
final class TextInput {
    /** What bytes that fit no character are read as. */
    static final char UNDECODABLE = '\uFFFD';

    private static final String BYTE_ORDER_MARK = "\uFEFF";
    private static final int SAMPLE_BYTES = 512;
    // UTF-32LE comes first because its mark begins with that of UTF-16LE.
    private static final List<Charset> MARKED =
            List.of(Charset.forName("UTF-32LE"), Charset.forName("UTF-32BE"), UTF_16LE, UTF_16BE, UTF_8);

    private TextInput() {}

    /** The text, without its byte-order mark. Its lines may end in LF, CRLF or CR. */
    static BufferedReader decode(InputStream bytes) throws IOException {
        var in = new BufferedInputStream(bytes);
        in.mark(SAMPLE_BYTES);
        byte[] sample = in.readNBytes(SAMPLE_BYTES);
        in.reset();
        for (Charset charset : MARKED) {
            byte[] mark = BYTE_ORDER_MARK.getBytes(charset);
            if (sample.length >= mark.length && Arrays.equals(sample, 0, mark.length, mark, 0, mark.length)) {
                in.skipNBytes(mark.length);
                return new BufferedReader(new InputStreamReader(in, charset));
            }
        }
        return new BufferedReader(new InputStreamReader(in, unmarkedCharset(sample)));
    }

    /** UTF-8 text has no zero bytes. In UTF-16, each ASCII character has one, and always on the same side. */
    private static Charset unmarkedCharset(byte[] sample) {
        int lean = 0;
        for (int i = 0; i + 1 < sample.length; i += 2) {
            lean += (sample[i + 1] == 0 ? 1 : 0) - (sample[i] == 0 ? 1 : 0);
        }
        // A stray zero or two decide nothing.
        if (Math.abs(lean) < Math.max(3, sample.length / 32)) {
            return UTF_8;
        }
        return lean > 0 ? UTF_16LE : UTF_16BE;
    }
}
