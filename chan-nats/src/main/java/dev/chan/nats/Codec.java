package dev.chan.nats;

import dev.chan.nats.internal.codec.JsonCodec;
import java.lang.reflect.Type;
import java.util.Objects;
import java.util.function.Consumer;
import tools.jackson.databind.json.JsonMapper;

/** Turns values into message bodies and back. All who use a topic must agree on it. It is called from many threads. */
public interface Codec {
    /**
     * JSON in UTF-8, through Jackson, whose annotations apply. It refuses a value that would not arrive equal, and a
     * body that has none of its type's fields. A sender can add or drop a field before its listeners know of it. A member of a
     * sealed interface is named in the property {@code "@type"}.
     */
    static Codec json() {
        return JsonCodec.INSTANCE;
    }

    /**
     * As {@link #json()}, with your own Jackson modules and settings. They are applied after this codec's own, and values
     * are still checked.
     *
     * {@snippet :
     * Codec codec = Codec.json(mapper -> mapper.addModule(new KotlinModule.Builder().build()));
     * }
     */
    static Codec json(Consumer<JsonMapper.Builder> settings) {
        return new JsonCodec(Objects.requireNonNull(settings, "settings"));
    }

    /** The body for a value. An exception fails the send. */
    byte[] encode(Object value) throws Exception;

    /** The value in a body. An exception makes the message a dead letter. */
    <T> T decode(byte[] body, Class<T> type) throws Exception;

    /**
     * The codec for a topic of the given type, which may be generic. Its {@link #decode} is passed that type's erasure.
     * A codec that wraps another should wrap the result of this method too.
     *
     * @return by default, this codec
     * @throws IllegalArgumentException if it cannot carry the type: by default, if that is not a plain class
     */
    default Codec forType(Type type) {
        if (!(type instanceof Class<?>)) {
            throw new IllegalArgumentException("the codec " + getClass().getName() + " cannot carry the generic type "
                    + type.getTypeName() + "; wrap it in a record, or implement Codec.forType");
        }
        return this;
    }
}
