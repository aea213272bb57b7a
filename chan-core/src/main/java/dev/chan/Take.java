package dev.chan;

/**
 * A request to receive, which says what to make of the value. Any other request is a value to send. The result is made
 * before the value leaves the channel, so that a full heap loses nothing.
 */
abstract class Take {
    static final Take BARE = new Take() {
        @Override
        Object wrap(Object value) {
            return value;
        }
    };

    static final Take AS_RESULT = new Take() {
        @Override
        Object wrap(Object value) {
            return new RecvResult.Value<>(value);
        }
    };

    static boolean isSend(Object request) {
        return !(request instanceof Take);
    }

    abstract Object wrap(Object value);
}
