package dev.chan.modelcheck;

import static org.junit.jupiter.api.Assertions.assertFalse;

import java.util.List;
import java.util.stream.IntStream;

/**
 * A finished call, or one value of a batch.
 *
 * @param part the value's place in its batch, and 0 for any other call
 */
record Event(Call call, Answer answer, int began, int ended, int part) {
    static List<Event> of(Call call, Answer answer, int began, int ended) {
        if (!(answer instanceof Answer.Moved(Move move, List<Integer> values))) {
            return List.of(new Event(call, answer, began, ended, 0));
        }
        assertFalse(values.isEmpty(), "a batch moves at least one value");
        return IntStream.range(0, values.size())
                .mapToObj(i -> new Event(call, new Answer.Moved(move, List.of(values.get(i))), began, ended, i))
                .toList();
    }

    /** Whether this has to take effect before the other. */
    boolean precedes(Event other) {
        return ended < other.began || (began == other.began && part < other.part);
    }

    /** Whether a partner could have found this waiting. A batch waits only for its first value, and then returns. */
    boolean mayHaveWaited() {
        return call.form().registers() && part == 0;
    }

    @Override
    public String toString() {
        return "\n" + began + ".." + ended + " " + call + " gave " + answer;
    }
}
