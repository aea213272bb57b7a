package dev.chan.internal.channel;

import java.util.function.Consumer;

/** The result of a send that dropped a value. The sender reports it once it has let go of the channel. */
record Dropped<T>(T value, Consumer<? super T> onDrop) {
    void report() {
        onDrop.accept(value);
    }
}
