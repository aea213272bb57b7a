package dev.chan.pubsub;

import dev.chan.internal.pubsub.BrokeredTopic;
import dev.chan.internal.pubsub.MemoryBroker;
import dev.chan.internal.pubsub.Text;
import dev.chan.internal.pubsub.TopicRecords;
import dev.chan.internal.pubsub.Types;
import java.lang.reflect.Type;
import java.time.Duration;

/**
 * A delivery mechanism that buffers messages for named subscriptions. Any thread may use a broker.
 *
 * <p>A mechanism implements {@link #store} and {@link #close}. Listeners, retries, the decision to give a message up
 * and delivery channels are built on those, and are the same for all.
 */
public interface Broker extends AutoCloseable {
    /** {@link #inMemory(int)} with room for 1,024 messages in each topic. */
    static Broker inMemory() {
        return inMemory(1024);
    }

    /**
     * A broker that needs no set-up, and lasts only as long as the process: messages and dead letters are lost when it
     * ends or the broker is closed. Values are shared rather than copied, so they should be immutable.
     *
     * @param capacity how many messages a topic holds that some subscription has yet to acknowledge; beyond that,
     *     {@link Topic#send} waits
     */
    static Broker inMemory(int capacity) {
        return new MemoryBroker(capacity);
    }

    /**
     * The topic of the given name: any text of 1 to 1,024 bytes in UTF-8. Equal names are the same topic. A message
     * that is not of a listener's type becomes a dead letter.
     */
    default <T> Topic<T> topic(String name, Class<T> type) {
        Text.checkName("topic", name);
        Types.checkCarried(type);
        return new BrokeredTopic<>(this, name, store(name, type));
    }

    /**
     * As {@link #topic(String, Class)}, for a generic type such as {@code new TypeOf<List<Order>>() {}}. A topic of {@code
     * Envelope<Order>} is that of {@code Order}, with each message's id and headers.
     *
     * @throws IllegalArgumentException if the broker cannot carry the type with its arguments
     * @throws UnsupportedOperationException for an {@link Envelope}, if the mechanism does not implement it
     */
    @SuppressWarnings("unchecked") // T is the envelope of its own argument.
    default <T> Topic<T> topic(String name, TypeOf<T> type) {
        if (type.type() instanceof Class<?>) {
            return topic(name, type.rawType());
        }
        Text.checkName("topic", name);
        Type content = Types.contentOfEnvelope(type.type());
        if (content == null) {
            return new BrokeredTopic<>(this, name, store(name, type));
        }
        TopicStore<?> bare = content instanceof Class<?> plain ? store(name, plain) : store(name, TypeOf.of(content));
        return new BrokeredTopic<>(this, name, (TopicStore<T>) bare.envelopes());
    }

    /**
     * Builds a record of topics, as qnq's {@code Open} fills a struct.
     *
     * {@snippet :
     * record Shop(@TopicName("orders") Topic<Order> orders, @TopicName("refunds") Topic<Refund> refunds) {}
     *
     * Shop shop = broker.open(Shop.class);
     * }
     *
     * @throws IllegalArgumentException naming the component, if one is not a {@code Topic} of a known type with a
     *     {@link TopicName}
     */
    default <R extends Record> R open(Class<R> topics) {
        return TopicRecords.open(topics, (name, type) -> topic(name, TypeOf.of(type)));
    }

    /** The storage behind a topic. This is for mechanisms to implement; programs call {@link #topic}. */
    <T> TopicStore<T> store(String name, Class<T> type);

    /** The storage behind a topic of a generic type. Unless a mechanism implements this, it refuses such types. */
    default <T> TopicStore<T> store(String name, TypeOf<T> type) {
        throw new IllegalArgumentException(
                getClass().getName() + " cannot carry the generic type " + type + "; wrap it in a record");
    }

    /**
     * As {@link #close}, but first {@linkplain Subscription#closeGracefully lets calls under way finish}, within one
     * grace period for all. Those calls can still use the broker.
     *
     * @return false if a call had to be cut short
     * @throws UnsupportedOperationException if the mechanism does not implement it, which {@link
     *     Subscription#closeAllGracefully} helps to do
     */
    default boolean closeGracefully(Duration grace) {
        throw new UnsupportedOperationException(
                getClass().getName() + " has no graceful close; close its subscriptions gracefully, and then close it");
    }

    /**
     * {@linkplain Subscription#close Closes} every listener and lets go of the broker's resources. Blocked and later
     * operations throw {@link BrokerException}. Closing again does nothing.
     */
    @Override
    void close();
}
