package dev.chan.modelcheck;

import dev.chan.testing.Effort;
import dev.chan.testing.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Spreads a script over the kinds of channel. */
final class Scripts {
    /** The ordinary suite takes one kind for each sort of buffer, and the long one takes all. */
    static final List<Kind> KINDS =
            Effort.LONG ? Kind.small() : List.of(Kind.UNBUFFERED, Kind.buffered(1), Kind.buffered(2), Kind.UNBOUNDED);

    static final List<Kind> BLOCKING_KINDS =
            KINDS.stream().filter(Kind::blocksSenders).toList();
    static final List<Kind> STORING_KINDS =
            KINDS.stream().filter(kind -> kind.cap() > 0).toList();

    private Scripts() {}

    static List<Script> each(List<Kind> kinds, String name, Function<Script, Script> threads) {
        return kinds.stream()
                .map(kind -> threads.apply(Script.on(name, kind, kind)))
                .toList();
    }

    /** Explores each script for that many interleavings, and in the long suite for twice as many. */
    @SafeVarargs
    static void explore(int interleavings, List<Script>... groups) {
        List<Script> scripts = new ArrayList<>();
        for (List<Script> group : groups) {
            scripts.addAll(group);
        }
        Explorer.explore(Effort.of(1, 2) * interleavings, scripts);
    }
}
