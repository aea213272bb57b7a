package dev.chan.nats.internal.client;

import io.nats.client.api.ConsumerInfo;
import java.util.Optional;

/**
 * A subscription as the server knows it: a durable consumer of a topic's stream.
 *
 * @param subscription the user's name for it
 * @param name the server's name for it
 */
public record Consumer(Format topic, String subscription, String name) {
    public Consumer(Format topic, String subscription) {
        this(topic, subscription, Format.token(subscription));
    }

    public Client.Request<Optional<ConsumerInfo>> find() {
        return api -> api.consumer(topic.stream(), name);
    }

    /** As {@link #find}, but one that is starting is no subscription yet. */
    public Client.Request<Optional<ConsumerInfo>> findStarted() {
        return api -> find().make(api).filter(found -> !Format.isStarting(found));
    }

    public Client.Request<Boolean> delete() {
        return api -> api.deleteConsumer(topic.stream(), name);
    }

    public String infoSubject() {
        return "$JS.API.CONSUMER.INFO." + topic.stream() + "." + name;
    }

    public String pullSubject() {
        return "$JS.API.CONSUMER.MSG.NEXT." + topic.stream() + "." + name;
    }

    /** What the subjects of its acknowledgements have in them. */
    public String partOfAckSubject() {
        return "." + topic.stream() + "." + name + ".";
    }

    @Override
    public String toString() {
        return "subscription " + name + " of topic " + topic.token();
    }
}
