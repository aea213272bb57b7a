package dev.chan.nats;

/** Turns values into message bodies and back. All who use a topic must agree on it. It is called from many threads. */
public interface Codec {
    /**
     * JSON in UTF-8, through Jackson, whose annotations apply. Unknown properties are ignored, so that a sender can add
     * a field before its listeners know of it.
     */
    static Codec json() {
        return JsonCodec.INSTANCE;
    }

    /** The body for a value. An exception fails the send. */
    byte[] encode(Object value) throws Exception;

    /** The value in a body. An exception makes the message a dead letter. */
    <T> T decode(byte[] body, Class<T> type) throws Exception;
}
