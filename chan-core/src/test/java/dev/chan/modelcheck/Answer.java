package dev.chan.modelcheck;

import java.util.List;

/** What a call told its caller. */
sealed interface Answer {
    /** The values were sent or received, by the given move. */
    record Moved(Move move, List<Integer> values) implements Answer {}

    /** Full, empty, or the default case. */
    record NotReady() implements Answer {}

    record SawClosed(boolean withCause) implements Answer {}

    record Interrupted() implements Answer {}

    /** The result of a call that moves no value; null if it has none. */
    record Returned(Object result) implements Answer {}
}
