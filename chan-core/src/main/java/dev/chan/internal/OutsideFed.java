package dev.chan.internal;

/** A channel whose other end may be served by something that no deadlock detector can see. */
public interface OutsideFed {
    /** From now on, nobody who waits on this channel counts as {@linkplain Blocker#isStuck stuck}. */
    void markFedFromOutside();

    /** Marks the given channel or view, and returns it. */
    static <C> C mark(C channel) {
        ((OutsideFed) View.unwrap(channel)).markFedFromOutside();
        return channel;
    }
}
