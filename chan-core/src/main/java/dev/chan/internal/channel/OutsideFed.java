package dev.chan.internal.channel;

/** Marks channels whose other end may be served by something that no deadlock detector can see. */
public final class OutsideFed {
    private OutsideFed() {}

    /** From now on, nobody who waits on this channel or view counts as stuck. Returns it. */
    public static <C> C mark(C channel) {
        Extras.of(channel).markFedFromOutside();
        return channel;
    }
}
