package dev.chan.waiting;

/**
 * Makes a stack that is nearly full overflow here, before a step that must not be left half done and cannot guard itself.
 * Waking a virtual thread is one: if that overflows inside the JDK, the thread never runs again.
 */
public final class Headroom {
    // These frames outweigh the JDK's for an unpark, both interpreted and compiled.
    private static final int FRAMES = 12;

    private Headroom() {}

    public static void require() {
        if (descend(FRAMES, 1, 1, 1, 1) == 0) {
            throw new AssertionError("a sum of ones is not zero");
        }
    }

    /** Its arguments are used after the call, so each frame has to hold them. */
    private static long descend(int frames, long a, long b, long c, long d) {
        return frames == 0 ? a : descend(frames - 1, b, c, d, a) + (a | b) * (c | d);
    }
}
