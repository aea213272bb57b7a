package dev.chan.nats;

import dev.chan.pubsub.BrokerException;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ClusterInfo;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamInfo;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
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

    /**
     * Creates whatever is missing of the streams and the consumer. What exists is left alone, since creating it again
     * would overwrite its settings.
     *
     * @return the ack wait that the server applies
     */
    Duration ensure(Link link) {
        String action = "create " + this;
        ensureStream(link, action, topic.deadStreamConfig(link.options));
        StreamInfo stream = ensureStream(link, action, topic.streamConfig(link.options));
        ConsumerConfiguration config = link.call(action, api -> {
            Optional<ConsumerInfo> found = find().make(api);
            ConsumerInfo consumer = found.isPresent()
                    ? found.get()
                    : api.addOrUpdateConsumer(topic.stream(), Format.consumerConfig(name(), link.options));
            if (stream.getConfiguration().getReplicas() > 1) {
                checkKnownToStreamLeader(api, consumer);
            }
            return consumer.getConsumerConfiguration();
        });
        if (config.getDeliverSubject() != null || config.getAckPolicy() != AckPolicy.Explicit) {
            throw new BrokerException(this + " exists, but is not a pull consumer with explicit acknowledgement");
        }
        return Objects.requireNonNullElse(config.getAckWait(), link.options.ackWait);
    }

    private static StreamInfo ensureStream(Link link, String action, StreamConfiguration config) {
        return link.call(action, api -> {
            Optional<StreamInfo> found =
                    Link.ifFound(same -> same.getStreamInfo(config.getName())).make(api);
            return found.isPresent() ? found.get() : api.addStream(config);
        });
    }

    /** A stream's leader drops what no consumer that it knows of wants, and in a cluster it may learn of one late. */
    private void checkKnownToStreamLeader(JetStreamManagement api, ConsumerInfo consumer)
            throws IOException, JetStreamApiException {
        ClusterInfo ofStream = api.getStreamInfo(topic.stream()).getClusterInfo();
        String leader = ofStream == null ? null : ofStream.getLeader();
        ClusterInfo peers = consumer.getClusterInfo();
        if (leader == null || peers == null || !runsOn(peers, leader)) {
            throw new IOException("the stream's leader does not run the consumer yet");
        }
    }

    private static boolean runsOn(ClusterInfo peers, String server) {
        var replicas = peers.getReplicas();
        return server.equals(peers.getLeader())
                || (replicas != null
                        && replicas.stream().anyMatch(peer -> peer.isCurrent() && server.equals(peer.getName())));
    }

    Link.Request<Optional<ConsumerInfo>> find() {
        return Link.ifFound(api -> api.getConsumerInfo(topic.stream(), name()));
    }

    boolean delete(Link link) {
        return link.call("delete " + this, Link.ifFound(api -> api.deleteConsumer(topic.stream(), name())))
                .isPresent();
    }

    String pullSubject() {
        return "$JS.API.CONSUMER.MSG.NEXT." + topic.stream() + "." + name();
    }

    @Override
    public String toString() {
        return "subscription " + name() + " of topic " + topic.token();
    }
}
