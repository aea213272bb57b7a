package dev.chan.testing;

import dev.chan.Chan;
import dev.chan.internal.channel.AbstractChannel;

/** A new channel has no budget for spinning, and gets one by chance. Tests that must reach that code give it one. */
public final class Spinning {
    private static final int BUDGET_FOR_ONE_PAUSE = 128;

    private Spinning() {}

    /** The first thread that waits on the channel will spin for one pause before it parks. */
    public static <T> Chan<T> onceOn(Chan<T> chan) {
        AbstractChannel.of(chan).setSpinHistory(BUDGET_FOR_ONE_PAUSE);
        return chan;
    }
}
