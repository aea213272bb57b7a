package dev.chan.internal.park;

/**
 * Makes a stack that is nearly full overflow here, before a step that must not be left half done and cannot guard itself.
 * Waking a virtual thread is one: an overflow inside the JDK's scheduler can strand that thread, or a carrier.
 */
public final class Headroom {
    // These frames outweigh the JDK's for an unpark once both are compiled. Being recursive they are compiled first,
    // and
    // interpreted frames are much larger, so it takes more of them until the JDK's have had their turn.
    private static final int FRAMES = 24;
    private static final int FRAMES_AT_FIRST = 160;
    private static final int AMPLE_FRAMES = 600;

    // Counted down in races, and then only read.
    private static int callsUntilCompiled = 50_000;

    private Headroom() {}

    public static void require() {
        if (callsUntilCompiled > 0) {
            callsUntilCompiled--;
            require(FRAMES_AT_FIRST);
        } else {
            require(FRAMES);
        }
    }

    /** Whether there is room for far more, such as for mending what an overflow has left. */
    static boolean isAmple() {
        try {
            require(AMPLE_FRAMES);
            return true;
        } catch (StackOverflowError e) {
            return false;
        }
    }

    private static void require(int frames) {
        if (descend(frames, 1, 1, 1, 1) == 0) {
            throw new AssertionError("a sum of ones is not zero");
        }
    }

    /** Its arguments are used after the call, so each frame has to hold them. */
    private static long descend(int frames, long a, long b, long c, long d) {
        return frames == 0 ? a : descend(frames - 1, b, c, d, a) + (a | b) * (c | d);
    }
}
