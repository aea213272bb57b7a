/**
 * Publish and subscribe, at least once, on the model of Go's qnq package. A {@link dev.chan.pubsub.Topic} broadcasts
 * each value to every subscription, and a listener acknowledges by returning.
 *
 * {@snippet :
 * try (Broker broker = Broker.inMemory()) {
 *     Topic<Order> orders = broker.topic("orders", Order.class);
 *     orders.listen("billing", order -> charge(order));
 *     orders.send(order);
 * }
 * }
 *
 * <p>The delivery mechanism can be swapped. {@link dev.chan.pubsub.Topic#direct()} calls the listeners inside {@code
 * send}. A {@link dev.chan.pubsub.Broker} buffers each message, retries a listener that throws under a {@link
 * dev.chan.pubsub.RetryPolicy}, and keeps what cannot be delivered as a {@link dev.chan.pubsub.DeadLetter}. To add a
 * mechanism, implement {@link dev.chan.pubsub.Broker} and {@link dev.chan.pubsub.TopicStore}.
 *
 * <p>Within one process, a send happens-before each delivery of its value.
 */
@NullMarked
package dev.chan.pubsub;

import org.jspecify.annotations.NullMarked;
