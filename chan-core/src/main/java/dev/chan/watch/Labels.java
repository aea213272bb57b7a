package dev.chan.watch;

import dev.chan.waiting.WaitRoom;
import java.util.IdentityHashMap;
import java.util.function.Function;

/** Tells apart the channels of one report that have no name, as in "chan#2". Not thread-safe. */
public final class Labels implements Function<WaitRoom, String> {
    private final IdentityHashMap<WaitRoom, String> labels = new IdentityHashMap<>();

    @Override
    public String apply(WaitRoom room) {
        return labels.computeIfAbsent(room, unused -> room.sort() + "#" + (labels.size() + 1));
    }
}
