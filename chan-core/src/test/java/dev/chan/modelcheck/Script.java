package dev.chan.modelcheck;

import dev.chan.testing.Kind;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Calls for a few threads to make on two channels. Whatever the interleaving, a script must not block for ever on a
 * correct channel.
 *
 * @param before made by one thread before the others start
 */
record Script(String name, List<Kind> kinds, List<Call> before, List<List<Call>> threads) implements Supplier<Race> {
    static Script on(String name, Kind a, Kind b) {
        return new Script(name, List.of(a, b), List.of(), List.of());
    }

    /** Starts with that many values in a channel. */
    Script holding(int channel, int values) {
        return after(IntStream.range(0, values)
                .mapToObj(i -> Call.Form.TRY.of(Move.put(channel, 900 + 10 * channel + i))));
    }

    /** Starts with a receiver having waited in vain, and a value having passed through the buffer. */
    Script used(int channel) {
        return after(Stream.of(
                Call.Form.TIMED.of(Move.take(channel)),
                Call.Form.TRY.of(Move.put(channel, 800)),
                Call.Form.TRY.of(Move.take(channel))));
    }

    private Script after(Stream<Call> calls) {
        return new Script(name, kinds, Stream.concat(before.stream(), calls).toList(), threads);
    }

    Script full(int channel) {
        return holding(channel, kinds.get(channel).cap());
    }

    Script thread(Call... calls) {
        return new Script(
                name,
                kinds,
                before,
                Stream.concat(threads.stream(), Stream.of(List.of(calls))).toList());
    }

    @Override
    public Race get() {
        return new Performance(this);
    }
}
