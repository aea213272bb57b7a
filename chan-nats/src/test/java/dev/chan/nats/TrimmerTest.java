package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.nats.internal.admin.Trimmer;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.impl.Headers;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Topics of version 2, from which brokers remove the messages. One server will do, if the stream is made for it. */
class TrimmerTest extends ServerFixture {
    private final Format format = Format.of(topicName);
    private Trimmer trimmer;

    @BeforeEach
    void createStream() throws Exception {
        bare.jetStreamManagement().addStream(format.trimmedStreamConfig(PATIENT.withMaxMessages(5).settings));
        trimmer = new Trimmer(new Client(bare, PATIENT.settings), format);
    }

    private long stored() throws Exception {
        return bare.jetStreamManagement()
                .getStreamInfo(format.stream())
                .getStreamState()
                .getMsgCount();
    }

    private long storedAfterTrim() throws Exception {
        trimmer.trim(Deadline.after(Duration.ofMinutes(1)));
        return stored();
    }

    private void awaitBacklog(String subscription, long count) throws Exception {
        await(() -> topic.backlog(subscription).orElseThrow() == count);
    }

    @Test
    void onlyWhatEverySubscriptionHasAcknowledgedGoes() throws Exception {
        assumeVersion(2, 10, 27);
        topic.listen("quick", value -> {});
        topic.deliveries("slow").close();
        send(0, 4);
        awaitBacklog("quick", 0);
        assertEquals(4, storedAfterTrim());

        try (Deliveries<Integer> slow = topic.deliveries("slow")) {
            List<Delivery<Integer>> out = take(slow.chan(), 3);
            out.get(0).ack();
            out.get(2).ack();
            awaitBacklog("slow", 2);
            assertEquals(3, storedAfterTrim());
        }
        topic.listen("slow", seen::send);
        assertEquals(List.of(1, 3), take(seen, 2));
        await(() -> stored() == 0);
    }

    @Test
    void aFullTopicIsTrimmedForItsSenderAndOtherwiseRefuses() throws Exception {
        assumeVersion(2, 10, 27);
        topic.listen("a", seen::send);
        for (int value = 0; value < 20; value++) {
            topic.send(value);
            assertEquals(value, seen.recv());
            awaitBacklog("a", 0);
        }
        topic.deliveries("idle").close();
        send(0, 5);
        assertFails("the stream is full", () -> topic.send(5));

        topic.deleteSubscription("idle");
        await(() -> stored() == 0);
    }

    @Test
    void aStreamThatAnOperatorKeepsIsLeftAlone() throws Exception {
        bare.jetStreamManagement()
                .updateStream(StreamConfiguration.builder(format.trimmedStreamConfig(PATIENT.settings))
                        .description("our archive")
                        .build());
        topic.listen("a", seen::send);
        send(0, 3);
        awaitBacklog("a", 0);
        assertEquals(3, storedAfterTrim());
    }

    @Test
    void anOldServerIsNeverAskedToPurge() throws Exception {
        boolean old = !ServerVersion.purgesSafely(bare);
        try (var log = new CapturedLog()) {
            topic.listen("a", seen::send);
            send(0, 3);
            awaitBacklog("a", 0);
            assertEquals(old ? 3 : 0, storedAfterTrim());
            assertEquals(old, log.count("only from nats-server 2.10.27") > 0);
        }
    }

    @Test
    void askingForThePermissionPurgesNothing() throws Exception {
        topic.deliveries("a").close();
        send(0, 3);
        boolean allowed = new Client(bare, PATIENT.settings).call("ask", api -> api.mayPurge(format.stream()));
        assertTrue(allowed);
        assertEquals(3, stored());
    }

    /** A message for another consumer is acknowledged without being settled, so it prompts no trim. */
    @Test
    void anIdleListenerTrimsWhatOthersHaveSent() throws Exception {
        assumeVersion(2, 10, 27);
        try (Broker idle = NatsBroker.connect(server.url(), PATIENT.withAckWait(Duration.ofSeconds(2)))) {
            idle.topic(topicName, Integer.class).listen("a", seen::send);
            bare.jetStream().publish(format.subject(), new Headers().put(Format.ONLY_FOR, "other"), new byte[] {'1'});
            await(() -> stored() == 0);
        }
        assertEquals(0, seen.len());
    }

    @Test
    void aListenTrimsWhatAShortJobHasLeft() throws Exception {
        assumeVersion(2, 10, 27);
        try (Broker job = newBroker()) {
            Deliveries<Integer> deliveries = job.topic(topicName, Integer.class).deliveries("a");
            job.topic(topicName, Integer.class).send(1);
            deliveries.chan().recv().ack();
            awaitBacklog("a", 0);
        }
        topic.deliveries("a").close();
        assertEquals(0, stored());
    }
}
