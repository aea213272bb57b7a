package dev.chan.modelcheck;

import java.util.List;

/** One call in a script. Those that move no value use their move only to name a channel. */
record Call(Form form, List<Move> moves) {
    enum Form {
        TRY,
        WAIT,
        /** Waits for one nanosecond, so it registers and then gives up. */
        TIMED,
        /** Sends the value and the next two, or receives up to three. */
        BATCH,
        SELECT,
        SELECT_TIMED,
        SELECT_OR_DEFAULT,
        CHOOSE,
        TRY_CHOOSE,
        PRIORITIZED,
        PRIORITIZED_OR_DEFAULT,
        CLOSE,
        FAIL,
        LEN,
        IS_CLOSED,
        /** Interrupts the script's first thread. */
        INTERRUPT;

        Call of(Move... moves) {
            return new Call(this, List.of(moves));
        }

        Call on(int channel) {
            return of(Move.take(channel));
        }

        /** Whether a partner can find this call waiting. */
        boolean registers() {
            return mayWaitForEver() || this == TIMED || this == SELECT_TIMED;
        }

        boolean mayWaitForEver() {
            return this == WAIT || this == BATCH || this == SELECT || this == CHOOSE || this == PRIORITIZED;
        }
    }

    /** The cases that must not be ready if this one is to be taken. */
    List<Move> outranking(Move move) {
        boolean prioritized = form == Form.PRIORITIZED || form == Form.PRIORITIZED_OR_DEFAULT;
        return prioritized ? moves.subList(0, moves.indexOf(move)) : List.of();
    }

    @Override
    public String toString() {
        return form + moves.toString();
    }
}
