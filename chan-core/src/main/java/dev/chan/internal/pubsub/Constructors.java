package dev.chan.internal.pubsub;

import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.DeliveryException;
import dev.chan.pubsub.NoListenersException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes the public types whose constructors are not public, and so are no part of the API. A module may look into its
 * own packages, so this needs no flag.
 */
final class Constructors {
    private static final MethodHandle DELIVERY = find(Delivery.class, Object.class, int.class, Predicate.class);
    private static final MethodHandle DELIVERY_FAILED = find(DeliveryException.class, String.class, Throwable.class);
    private static final MethodHandle NO_LISTENERS = find(NoListenersException.class, String.class);

    private Constructors() {}

    /** {@code answer} is given null for an acknowledgement, and returns false if the subscription has ended. */
    @SuppressWarnings("unchecked") // The value is a T.
    static <T> Delivery<T> delivery(T value, int attempt, Predicate<@Nullable Throwable> answer) {
        try {
            return (Delivery<T>) DELIVERY.invokeExact((Object) value, attempt, answer);
        } catch (Throwable failure) {
            throw unchecked(failure);
        }
    }

    static DeliveryException deliveryFailed(String subscription, Throwable cause) {
        try {
            return (DeliveryException) DELIVERY_FAILED.invokeExact(subscription, cause);
        } catch (Throwable failure) {
            throw unchecked(failure);
        }
    }

    static NoListenersException noListeners(String topic) {
        try {
            return (NoListenersException) NO_LISTENERS.invokeExact(topic);
        } catch (Throwable failure) {
            throw unchecked(failure);
        }
    }

    private static MethodHandle find(Class<?> type, Class<?>... parameters) {
        try {
            return MethodHandles.privateLookupIn(type, MethodHandles.lookup())
                    .findConstructor(type, MethodType.methodType(void.class, parameters));
        } catch (ReflectiveOperationException missing) {
            throw new LinkageError("no such constructor of " + type.getName(), missing);
        }
    }

    /** None of the constructors declares an exception. */
    private static RuntimeException unchecked(Throwable failure) {
        if (failure instanceof Error error) {
            throw error;
        }
        return (RuntimeException) failure;
    }
}
