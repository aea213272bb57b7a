package dev.chan.testing;

/** Chooses between the ordinary and the long version of a test. */
public final class Effort {
    public static final boolean LONG = Boolean.getBoolean("chan.long");

    private Effort() {}

    public static int of(int ordinary, int inLongSuite) {
        return LONG ? inLongSuite : ordinary;
    }
}
