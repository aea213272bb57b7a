package dev.chan.nats;

import dev.chan.pubsub.BrokerException;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.Message;
import io.nats.client.PullRequestOptions;
import io.nats.client.Subscription;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Creates whatever is missing of a subscription and its topic. What exists is left alone, since creating it again would
 * overwrite its settings.
 *
 * <p>A new consumer is marked as starting, and is no subscription until it has acknowledged one message: a probe, or
 * one that was sent meanwhile and so was not promised to it. There are two reasons:
 *
 * <ul>
 *   <li>When nats-server 2.9.10 restarts, it overlooks a consumer that has never acknowledged anything, and removes
 *       the messages that the others have acknowledged.
 *   <li>In a cluster, the stream's leader may learn of a consumer late, and until then keeps nothing for it.
 * </ul>
 *
 * <p>Each step goes by the state on the server, so several programs can start one consumer at once, and any can finish
 * what another began.
 */
final class ConsumerSetup {
    private static final byte[] PULL_ONE = PullRequestOptions.noWait(1).build().serialize();

    private final Link link;
    private final Consumer consumer;
    private final Format topic;
    private final String action;

    ConsumerSetup(Link link, Consumer consumer) {
        this.link = link;
        this.consumer = consumer;
        topic = consumer.topic();
        action = "create " + consumer;
    }

    /** Returns the ack wait that the server applies. */
    Duration ensure() {
        ensureStream(topic.deadStreamConfig(link.options));
        ensureStream(topic.streamConfig(link.options));
        ConsumerConfiguration config = link.call(action, this::ensureConsumer).getConsumerConfiguration();
        if (config.getDeliverSubject() != null || config.getAckPolicy() != AckPolicy.Explicit) {
            throw new BrokerException(consumer + " exists, but is not a pull consumer with explicit acknowledgement");
        }
        return Objects.requireNonNullElse(config.getAckWait(), link.options.ackWait);
    }

    private void ensureStream(StreamConfiguration config) {
        link.call(action, api -> {
            var found =
                    Link.ifFound(same -> same.getStreamInfo(config.getName())).make(api);
            return found.isPresent() ? found.get() : api.addStream(config);
        });
    }

    private ConsumerInfo ensureConsumer(JetStreamManagement api)
            throws IOException, JetStreamApiException, InterruptedException {
        Optional<ConsumerInfo> found = consumer.find().make(api);
        ConsumerInfo state = found.isPresent()
                ? found.get()
                : api.addOrUpdateConsumer(topic.stream(), Format.startingConsumerConfig(consumer.name()));
        if (!Format.hasStartingMark(state)) {
            return state;
        }
        if (Format.isStarting(state)) {
            if (state.getNumAckPending() == 0 && state.getNumPending() == 0) {
                link.publish(action, topic.subject(), new Headers().put(Format.PROBE, "1"), new byte[0]);
            }
            acknowledgeOne(api);
            if (Format.isStarting(current(api))) {
                throw new IOException("the consumer has yet to acknowledge its first message");
            }
        }
        return api.addOrUpdateConsumer(topic.stream(), Format.consumerConfig(consumer.name(), link.options));
    }

    private ConsumerInfo current(JetStreamManagement api) throws IOException, JetStreamApiException {
        return api.getConsumerInfo(topic.stream(), consumer.name());
    }

    private void acknowledgeOne(JetStreamManagement api)
            throws IOException, JetStreamApiException, InterruptedException {
        Message message = pullOne();
        if (message == null) {
            return;
        }
        // Look after receiving: if another program has finished the start, this message may have been promised.
        if (!Format.isStarting(current(api))) {
            message.nak();
            return;
        }
        try {
            message.ackSync(link.patience);
        } catch (TimeoutException silence) {
            throw new IOException("the first acknowledgement got no answer", silence);
        }
    }

    private @Nullable Message pullOne() throws InterruptedException {
        Subscription inbox = link.connection.subscribe(link.connection.createInbox());
        try {
            link.connection.publish(consumer.pullSubject(), inbox.getSubject(), PULL_ONE);
            Message answer = inbox.nextMessage(link.patience);
            return answer != null && answer.isJetStream() ? answer : null;
        } finally {
            Link.quietly(inbox::unsubscribe);
        }
    }
}
