package dev.chan.imageserver;

import java.util.zip.Adler32;

/**
 * The Adler-32 checksum (RFC 1950) of {@code length} bytes, in a form that can be joined to another without reading the
 * bytes again. {@code a} is one plus the sum of the bytes, and {@code b} sums the value of {@code a} after each byte.
 */
record Adler(long a, long b, long length) {
    static final Adler EMPTY = new Adler(1, 0, 0);

    private static final int MODULUS = 65_521;

    static Adler of(byte[] bytes) {
        var checksum = new Adler32();
        checksum.update(bytes);
        return new Adler(checksum.getValue() & 0xffff, checksum.getValue() >>> 16, bytes.length);
    }

    Adler followedBy(Adler next) {
        long carried = a - 1; // what the bytes so far add to each of next's running sums
        return new Adler(
                Math.floorMod(carried + next.a, MODULUS),
                Math.floorMod(b + next.b + carried * next.length, MODULUS),
                length + next.length);
    }

    int value() {
        return (int) (b << 16 | a);
    }
}
