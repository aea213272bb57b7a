package dev.chan.pubsub;

/** A value was sent to a topic that has no subscription, so nobody would ever have received it. */
public final class NoListenersException extends RuntimeException {
    private static final long serialVersionUID = 1;

    NoListenersException(String topic) {
        super(topic + " has no subscription; call listen before send");
    }
}
