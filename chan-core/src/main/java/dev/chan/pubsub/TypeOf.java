package dev.chan.pubsub;

import dev.chan.internal.pubsub.Types;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;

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
        if (!Types.isKnown(type)) {
            throw new IllegalArgumentException(
                    type.getTypeName() + " is not known at run time; write classes in place of its type variables");
        }
    }

    private TypeOf(Type type) {
        this.type = type;
    }

    /** The type must be free of type variables. */
    static TypeOf<?> of(Type type) {
        return new TypeOf<Object>(type) {};
    }

    /** The type with its arguments. */
    public final Type type() {
        return type;
    }

    /** The type without its arguments. */
    @SuppressWarnings("unchecked") // Every T is an instance of its erasure.
    public final Class<T> rawType() {
        return (Class<T>) Types.erase(type);
    }

    @Override
    public final String toString() {
        return type.getTypeName();
    }
}
