package dev.chan.pubsub;

import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.Arrays;

/**
 * A type with its arguments, which a class literal cannot give. Make an anonymous subclass:
 *
 * {@snippet :
 * Topic<List<Order>> batches = broker.topic("batches", new TypeOf<List<Order>>() {});
 * }
 *
 * @param <T> the type
 */
public abstract class TypeOf<T> {
    private final Type type;

    /**
     * Captures the type argument.
     *
     * @throws IllegalArgumentException if it is missing, or holds a type variable
     */
    protected TypeOf() {
        if (!(getClass().getGenericSuperclass() instanceof ParameterizedType parent)
                || !parent.getRawType().equals(TypeOf.class)) {
            throw new IllegalArgumentException("the type is missing; write new TypeOf<List<Order>>() {}");
        }
        type = parent.getActualTypeArguments()[0];
        if (!isKnown(type)) {
            throw new IllegalArgumentException(
                    type.getTypeName() + " is not known at run time; write classes in place of its type variables");
        }
    }

    private TypeOf(Type type) {
        this.type = type;
    }

    /** The type must be {@linkplain #isKnown known}. */
    static TypeOf<?> of(Type type) {
        return new TypeOf<Object>(type) {};
    }

    static boolean isKnown(Type type) {
        return switch (type) {
            case Class<?> plain -> true;
            case GenericArrayType array -> isKnown(array.getGenericComponentType());
            case ParameterizedType generic ->
                Arrays.stream(generic.getActualTypeArguments())
                        .map(argument -> argument instanceof WildcardType any ? any.getUpperBounds()[0] : argument)
                        .allMatch(TypeOf::isKnown);
            default -> false;
        };
    }

    /** The type with its arguments. */
    public final Type type() {
        return type;
    }

    /** The type without its arguments. */
    @SuppressWarnings("unchecked") // Every T is an instance of its erasure.
    public final Class<T> rawType() {
        return (Class<T>) erase(type);
    }

    private static Class<?> erase(Type type) {
        return switch (type) {
            case ParameterizedType generic -> erase(generic.getRawType());
            case GenericArrayType array ->
                erase(array.getGenericComponentType()).arrayType();
            default -> (Class<?>) type;
        };
    }

    @Override
    public final String toString() {
        return type.getTypeName();
    }
}
