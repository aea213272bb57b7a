package dev.chan.internal.channel;

/** The rest of a select that is spinning on one of its cases. */
public interface OtherCases {
    boolean anyLooksReady();
}
