package dev.chan.internal.channel;

import dev.chan.RecvResult;

/**
 * A request to receive, which says what to make of the value. Any other request is a value to send. The result is made
 * before the value leaves the channel, so that a full heap loses nothing.
 */
public abstract class ReceiveOp {
    /** Gives the value itself. */
    public static final ReceiveOp PLAIN = new ReceiveOp() {
        @Override
        protected Object wrap(Object value) {
            return value;
        }
    };

    static final ReceiveOp AS_RESULT = new ReceiveOp() {
        @Override
        protected Object wrap(Object value) {
            return new RecvResult.Value<>(value);
        }
    };

    public static boolean isSend(Object request) {
        return !(request instanceof ReceiveOp);
    }

    protected abstract Object wrap(Object value);
}
