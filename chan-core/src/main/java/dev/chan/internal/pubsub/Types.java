package dev.chan.internal.pubsub;

import dev.chan.pubsub.Envelope;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Questions about a topic's type. */
public final class Types {
    private Types() {}

    /** Whether it is free of type variables. */
    public static boolean isKnown(Type type) {
        return switch (type) {
            case Class<?> plain -> true;
            case GenericArrayType array -> isKnown(array.getGenericComponentType());
            case ParameterizedType generic ->
                Arrays.stream(generic.getActualTypeArguments())
                        .map(argument -> argument instanceof WildcardType any ? any.getUpperBounds()[0] : argument)
                        .allMatch(Types::isKnown);
            default -> false;
        };
    }

    public static Class<?> erase(Type type) {
        return switch (type) {
            case ParameterizedType generic -> erase(generic.getRawType());
            case GenericArrayType array ->
                erase(array.getGenericComponentType()).arrayType();
            default -> (Class<?>) type;
        };
    }

    public static void checkCarried(Class<?> type) {
        if (Objects.requireNonNull(type, "type").isPrimitive()) {
            throw new IllegalArgumentException(
                    "a topic cannot carry the primitive " + type + "; use its wrapper class");
        }
        if (type == Envelope.class) {
            throw new IllegalArgumentException(
                    "an envelope needs the type of its value, which is no envelope: write new TypeOf<Envelope<Order>>() {}");
        }
    }

    /** The type of an {@link Envelope}'s value, or null for any other type. */
    public static @Nullable Type contentOfEnvelope(Type type) {
        if (!(type instanceof ParameterizedType generic)
                || !generic.getRawType().equals(Envelope.class)) {
            return null;
        }
        Type argument = generic.getActualTypeArguments()[0];
        Type content = argument instanceof WildcardType any ? any.getUpperBounds()[0] : argument;
        checkCarried(erase(content));
        return content;
    }
}
