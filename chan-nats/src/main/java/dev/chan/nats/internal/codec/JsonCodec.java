package dev.chan.nats.internal.codec;

import dev.chan.nats.Codec;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import tools.jackson.databind.json.JsonMapper;

/** The codec behind {@link Codec#json}. With no topic to give it a type, it goes by each value's own class. */
public final class JsonCodec implements Codec {
    public static final Codec INSTANCE = new JsonCodec(builder -> {});

    private final JsonMapper mapper;
    private final ClassValue<ValueFields> fields;

    private final ClassValue<Codec> byClass = new ClassValue<>() {
        @Override
        protected Codec computeValue(Class<?> type) {
            return new TypedJson(mapper, fields, type);
        }
    };

    public JsonCodec(Consumer<JsonMapper.Builder> settings) {
        JsonMapper.Builder builder = Jackson.builder();
        settings.accept(builder);
        mapper = builder.build();
        fields = ValueFields.finder(mapper);
    }

    @Override
    public Codec forType(Type type) {
        return type instanceof Class<?> plain ? byClass.get(plain) : new TypedJson(mapper, fields, type);
    }

    @Override
    public byte[] encode(Object value) throws Exception {
        Class<?> type = switch (value) {
            case List<?> list -> isJdks(value) ? List.class : value.getClass();
            case Set<?> set -> isJdks(value) ? Set.class : value.getClass();
            case Map<?, ?> map -> isJdks(value) ? Map.class : value.getClass();
            case Enum<?> constant -> constant.getDeclaringClass();
            default -> value.getClass();
        };
        return byClass.get(type).encode(value);
    }

    private static boolean isJdks(Object value) {
        return Jackson.isJdks(value.getClass());
    }

    @Override
    public <T> T decode(byte[] body, Class<T> type) throws Exception {
        return byClass.get(type).decode(body, type);
    }
}
