package dev.chan.pubsub;

import dev.chan.RecvChan;
import dev.chan.internal.pubsub.ChanSubscription;

/**
 * A subscription that is read as a channel.
 *
 * {@snippet :
 * try (Deliveries<Order> billing = orders.deliveries("billing")) {
 *     for (Delivery<Order> delivery : billing.chan()) {
 *         charge(delivery.value());
 *         delivery.ack();
 *     }
 * }
 * }
 *
 * @param <T> the type of the values
 */
public sealed interface Deliveries<T> extends Subscription permits ChanSubscription {
    /** The messages. It closes, or fails, as {@link #done()} does. */
    RecvChan<Delivery<T>> chan();
}
