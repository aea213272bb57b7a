package dev.chan.internal.pubsub;

import java.util.Arrays;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.WildcardType;
import java.lang.reflect.Type;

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
}
