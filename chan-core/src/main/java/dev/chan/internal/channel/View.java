package dev.chan.internal.channel;

/** One end of a channel, wrapped so that users cannot reach the other. */
public interface View {
    /** The channel behind this view. */
    Object channel();

    /** The channel itself, given the channel or a view of it. */
    static Object unwrap(Object end) {
        return end instanceof View view ? view.channel() : end;
    }
}
