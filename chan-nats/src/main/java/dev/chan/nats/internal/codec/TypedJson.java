package dev.chan.nats.internal.codec;

import dev.chan.nats.Codec;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.SerializationFeature;

/**
 * The JSON codec of one type. It takes neither direction on trust: it reads back what it writes and compares the values,
 * and it writes back what it reads and compares the bodies.
 */
final class TypedJson implements Codec {
    private static final String ADVICE = "; declare each part with its exact type: a record, a sealed interface in"
            + " place of a base class or Object, and new TypeOf<...>() {} for a generic topic. Or use your own Codec";

    private final String typeName;
    private final ObjectReader reader;
    private final ObjectWriter writer;

    // Jackson both names a member of a sealed type and keeps its type arguments only inside another value.
    private final boolean inList;

    TypedJson(Type type) {
        typeName = type.getTypeName();
        JavaType declared = Jackson.MAPPER.constructType(type);
        // Not eagerly, so that a type that Jackson cannot handle fails where there is advice to give.
        reader = Jackson.MAPPER
                .reader()
                .without(DeserializationFeature.EAGER_DESERIALIZER_FETCH)
                .forType(declared);
        Class<?> raw = declared.getRawClass();
        Optional<JavaType> sealed = SealedTypes.isTagged(raw)
                ? Optional.of(declared)
                : SealedTypes.familyOf(raw)
                        .filter(family -> type instanceof Class<?>)
                        .map(Jackson.MAPPER::constructType);
        inList = sealed.isPresent();
        ObjectWriter any = Jackson.MAPPER.writer().without(SerializationFeature.EAGER_SERIALIZER_FETCH);
        if (sealed.isPresent()) {
            writer = any.forType(Jackson.MAPPER.getTypeFactory().constructCollectionType(List.class, sealed.get()));
        } else {
            writer = type instanceof Class<?> && !raw.isArray() ? any : any.forType(declared);
        }
    }

    private byte[] write(Object value) {
        if (!inList) {
            return writer.writeValueAsBytes(value);
        }
        byte[] list = writer.writeValueAsBytes(List.of(value));
        return Arrays.copyOfRange(list, 1, list.length - 1);
    }

    @Override
    public byte[] encode(Object value) {
        byte[] body;
        Object arrived;
        try {
            body = write(value);
            arrived = Jackson.read(reader, body);
        } catch (JacksonException failure) {
            throw new IllegalArgumentException(
                    "it cannot travel in JSON as " + typeName + " (" + failure.getOriginalMessage() + ")" + ADVICE,
                    failure);
        }
        String change = ValueDiff.between(value, arrived);
        if (change != null) {
            throw new IllegalArgumentException("it would not arrive equal: value" + change + ADVICE);
        }
        return body;
    }

    @Override
    public <T> T decode(byte[] body, Class<T> type) {
        Object value = Objects.requireNonNull(Jackson.read(reader, body), "its value is null");
        byte[] echo = echoOf(value);
        if (echo != null && !Arrays.equals(body, echo)) {
            String mismatch = new SchemaCheck(body, echo, this::echoOfBody).mismatch();
            if (mismatch != null) {
                throw new IllegalArgumentException("it is no " + typeName + ": " + mismatch);
            }
        }
        return type.cast(value);
    }

    /** Null for a type that can be read but not written, which leaves nothing to compare. */
    private byte @Nullable [] echoOf(@Nullable Object value) {
        try {
            return value == null ? null : write(value);
        } catch (JacksonException readOnly) {
            return null;
        }
    }

    private byte @Nullable [] echoOfBody(byte[] body) {
        try {
            return echoOf(Jackson.read(reader, body));
        } catch (JacksonException unreadable) {
            return null;
        }
    }
}
