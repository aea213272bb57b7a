package dev.chan.nats;

import io.nats.client.api.ConsumerInfo;
import java.util.Optional;

/**
 * A subscription as the server knows it: a durable consumer of a topic's stream.
 *
 * @param subscription the user's name for it
 */
record Consumer(Format topic, String subscription) {
    String name() {
        return Format.token(subscription);
    }

    Link.Request<Optional<ConsumerInfo>> find() {
        return Link.ifFound(api -> api.getConsumerInfo(topic.stream(), name()));
    }

    boolean delete(Link link) {
        return link.call("delete " + this, Link.ifFound(api -> api.deleteConsumer(topic.stream(), name())))
                .isPresent();
    }

    String infoSubject() {
        return "$JS.API.CONSUMER.INFO." + topic.stream() + "." + name();
    }

    String pullSubject() {
        return "$JS.API.CONSUMER.MSG.NEXT." + topic.stream() + "." + name();
    }

    @Override
    public String toString() {
        return "subscription " + name() + " of topic " + topic.token();
    }
}
