package dev.chan.internal.diagnostics;

import dev.chan.internal.park.Waitable;
import java.util.IdentityHashMap;
import java.util.function.Function;

/** Tells apart the channels of one report that have no name, as in "chan#2". Not thread-safe. */
public final class Labels implements Function<Waitable, String> {
    private final IdentityHashMap<Waitable, String> labels = new IdentityHashMap<>();

    @Override
    public String apply(Waitable channel) {
        return labels.computeIfAbsent(channel, unused -> channel.kind() + "#" + (labels.size() + 1));
    }
}
