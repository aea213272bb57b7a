package dev.chan.nats.internal.codec;

import dev.chan.nats.Codec;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/**
 * The JSON codec of one type. It takes neither direction on trust: it reads back what it writes and compares the values,
 * and it checks that what it reads is not of another type.
 */
final class TypedJson implements Codec {

    private final JsonMapper mapper;
    private final ClassValue<ValueFields> fields;
    private final SchemaCheck schema;
    private final String typeName;
    private final ObjectReader reader;
    private final ObjectWriter writer;

    // Jackson both names a member of a sealed type and keeps its type arguments only inside another value.
    private final boolean inList;

    TypedJson(JsonMapper mapper, ClassValue<ValueFields> fields, Type type) {
        this.mapper = mapper;
        this.fields = fields;
        typeName = type.getTypeName();
        JavaType declared = mapper.constructType(type);
        schema = new SchemaCheck(mapper, declared);
        // Not eagerly, so that a type that Jackson cannot handle fails where there is advice to give.
        reader = mapper.reader()
                .without(DeserializationFeature.EAGER_DESERIALIZER_FETCH)
                .forType(declared);
        Class<?> raw = declared.getRawClass();
        Optional<JavaType> sealed = SealedTypes.isTagged(raw)
                ? Optional.of(declared)
                : SealedTypes.familyOf(raw)
                        .filter(family -> type instanceof Class<?>)
                        .map(mapper::constructType);
        inList = sealed.isPresent();
        ObjectWriter any = mapper.writer().without(SerializationFeature.EAGER_SERIALIZER_FETCH);
        if (sealed.isPresent()) {
            writer = any.forType(mapper.getTypeFactory().constructCollectionType(List.class, sealed.get()));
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
        String change;
        try {
            body = write(value);
            change = ValueDiff.between(mapper, fields, value, Jackson.read(reader, body));
        } catch (JacksonException failure) {
            throw new IllegalArgumentException(
                    "it cannot travel in JSON as " + typeName + " (" + failure.getOriginalMessage() + "); "
                            + Advice.forFailure(mapper, value.getClass(), failure),
                    failure);
        }
        if (change != null) {
            throw new IllegalArgumentException(
                    "it would not arrive equal: value" + change + "; " + Advice.forChange(mapper, value.getClass()));
        }
        return body;
    }

    @Override
    public <T> T decode(byte[] body, Class<T> type) {
        Object value = Objects.requireNonNull(Jackson.read(reader, body), "its value is null");
        String mismatch = schema.mismatch(body);
        if (mismatch != null) {
            throw new IllegalArgumentException("it is no " + typeName + ": " + mismatch);
        }
        return type.cast(value);
    }
}
