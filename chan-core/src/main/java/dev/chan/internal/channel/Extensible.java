package dev.chan.internal.channel;

/** A channel, as the packages above it see it. */
public interface Extensible {
    /** Makes them at the first call. */
    Extras extras();
}
