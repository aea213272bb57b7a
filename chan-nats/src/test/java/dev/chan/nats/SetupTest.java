package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Format;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.SendOutcome;
import dev.chan.task.Go;
import io.nats.client.JetStreamManagement;
import io.nats.client.PullRequestOptions;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.DeliverPolicy;
import io.nats.client.api.DiscardPolicy;
import io.nats.client.api.PersistMode;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StorageType;
import io.nats.client.api.StreamConfiguration;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a listen finds on the server, and what it leaves there. */
class SetupTest extends ServerFixture {
    private final Format format = Format.of(topicName);

    private static Arguments stream(String named, UnaryOperator<StreamConfiguration.Builder> change) {
        return Arguments.of(named, change);
    }

    private static Arguments consumer(String named, UnaryOperator<ConsumerConfiguration.Builder> change) {
        return Arguments.of(named, change);
    }

    static List<Arguments> lossyStreams() {
        return List.of(
                stream("max_age", config -> config.maxAge(Duration.ofDays(1))),
                stream(
                        "max_msgs with",
                        config -> config.discardPolicy(DiscardPolicy.Old).maxMessages(5)),
                stream(
                        "max_bytes",
                        config -> config.discardPolicy(DiscardPolicy.Old).maxBytes(5000)),
                stream("max_msgs_per_subject", config -> config.maxMessagesPerSubject(5)),
                stream("storage", config -> config.storageType(StorageType.Memory)),
                stream("retention", config -> config.retentionPolicy(RetentionPolicy.WorkQueue)),
                stream("no_ack", config -> config.noAck(true)),
                stream("subjects", config -> config.subjects(UUID.randomUUID().toString())));
    }

    @ParameterizedTest
    @MethodSource("lossyStreams")
    void aLossyStreamIsRefusedByNameAndLeftAlone(String named, UnaryOperator<StreamConfiguration.Builder> change)
            throws Exception {
        JetStreamManagement api = bare.jetStreamManagement();
        for (var config : List.of(format.streamConfig(PATIENT.settings), format.deadStreamConfig(PATIENT.settings))) {
            api.addStream(change.apply(StreamConfiguration.builder(config)).build());
            String message = assertFails(named, () -> topic.deliveries("a")).getMessage();
            assertTrue(message.contains(config.getName() + " would lose messages"), message);
            assertEquals(
                    List.of(config.getName()),
                    api.getStreamNames().stream()
                            .filter(name -> name.endsWith(topicName))
                            .toList());
            api.deleteStream(config.getName());
        }
    }

    @Test
    void aStreamThatAcknowledgesBeforeItWritesIsRefused() throws Exception {
        assumeVersion(2, 12, 0);
        aLossyStreamIsRefusedByNameAndLeftAlone("persist_mode", config -> config.persistMode(PersistMode.Async));
    }

    static List<Arguments> lossyConsumers() {
        return List.of(
                consumer("max_deliver", config -> config.maxDeliver(3)),
                consumer("inactive_threshold", config -> config.inactiveThreshold(Duration.ofHours(1))),
                consumer("headers_only", config -> config.headersOnly(true)),
                consumer("mem_storage", config -> config.memStorage(true)),
                consumer("ack_policy", config -> config.ackPolicy(AckPolicy.All)),
                consumer("deliver_subject", config -> config.deliverSubject("pushed")),
                consumer(
                        "opt_start_time",
                        config -> config.deliverPolicy(DeliverPolicy.ByStartTime)
                                .startTime(ZonedDateTime.parse("2200-01-01T00:00Z"))));
    }

    /** Makes the stream and consumer "a" as an operator would, before any listener. */
    private void createConsumer(UnaryOperator<ConsumerConfiguration.Builder> change) throws Exception {
        JetStreamManagement api = bare.jetStreamManagement();
        api.addStream(format.streamConfig(PATIENT.settings));
        api.addOrUpdateConsumer(
                format.stream(),
                change.apply(ConsumerConfiguration.builder().durable("a")).build());
    }

    @ParameterizedTest
    @MethodSource("lossyConsumers")
    void aLossyConsumerIsRefusedByNameAndLeftAlone(String named, UnaryOperator<ConsumerConfiguration.Builder> change)
            throws Exception {
        JetStreamManagement api = bare.jetStreamManagement();
        createConsumer(change);
        assertFails(named, () -> topic.deliveries("a"));
        assertEquals(List.of("a"), api.getConsumerNames(format.stream()));
    }

    @Test
    void aSenderRefusesALossyStreamToo() throws Exception {
        topic.deliveries("a").close();
        bare.jetStreamManagement()
                .updateStream(StreamConfiguration.builder(format.streamConfig(PATIENT.settings))
                        .maxAge(Duration.ofDays(1))
                        .build());
        assertFails("max_age", () -> topic.send(1));
    }

    @Test
    void anOperatorsLimitsOnPullsAreFittedTo() throws Exception {
        createConsumer(config -> config.maxBatch(5).maxBytes(2000).maxExpires(Duration.ofMillis(200)));
        try (var log = new CapturedLog()) {
            topic.listen("a", seen::send);
            topic.sendAll(range(0, 200));
            assertEquals(range(0, 200), take(seen, 200));
            assertEquals(0, log.count("refuses its pulls"));
        }
    }

    @Test
    void aListenerBeyondMaxWaitingSaysSoOnceAndGoesOnWhenThereIsAPlace() throws Exception {
        JetStreamManagement api = bare.jetStreamManagement();
        createConsumer(config -> config.maxPullWaiting(1));
        String pulls = new Consumer(format, "a").pullSubject();
        var rival = bare.subscribe(bare.createInbox());
        bare.publish(
                pulls, rival.getSubject(), PullRequestOptions.builder(1).build().serialize());
        await(() -> api.getConsumerInfo(format.stream(), "a").getNumWaiting() == 1);

        var tap = bare.subscribe(pulls);
        bare.flush(Duration.ofMinutes(1));
        try (var log = new CapturedLog()) {
            topic.listen("a", seen::send);
            await(() -> tap.getPendingMessageCount() >= 3 && log.count("its max_waiting") > 0);
            topic.send(1);
            rival.nextMessage(Duration.ofMinutes(1)).ack();
            topic.send(2);
            assertEquals(2, seen.recv());
            assertEquals(1, log.count("its max_waiting"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aListenerOfAPausedConsumerSaysSoOnceAndMissesNothing(boolean pausedFirst) throws Exception {
        assumeVersion(2, 11, 0);
        JetStreamManagement api = bare.jetStreamManagement();
        topic.deliveries("a").close();
        try (var log = new CapturedLog()) {
            if (!pausedFirst) {
                topic.listen("a", seen::send);
            }
            api.pauseConsumer(format.stream(), "a", ZonedDateTime.parse("2200-01-01T00:00Z"));
            if (pausedFirst) {
                topic.listen("a", seen::send);
            }
            await(() -> log.count("is paused") > 0);
            send(0, 3);
            assertEquals(3, topic.backlog("a").orElseThrow());
            api.resumeConsumer(format.stream(), "a");
            assertEquals(range(0, 3), take(seen, 3));
            assertEquals(1, log.count("is paused"));
        }
    }

    @Test
    void aListenThatFindsTheTopicFullLeavesNoConsumer() throws Exception {
        try (Broker small = NatsBroker.connect(server.url(), PATIENT.withMaxMessages(3))) {
            small.topic(topicName, Integer.class).deliveries("a").close();
        }
        assertEquals(
                List.of(true, true, true, false),
                topic.sendAll(range(0, 4)).stream().map(SendOutcome::isSent).toList());
        assertFails("the stream is full", () -> topic.deliveries("b"));
        assertEquals(List.of("a"), bare.jetStreamManagement().getConsumerNames(format.stream()));
    }

    @Test
    void aStartThatItsProgramAbandonedIsDeletedWhenItFillsTheTopic() throws Exception {
        try (Broker small = NatsBroker.connect(server.url(), PATIENT.withMaxMessages(3))) {
            small.topic(topicName, Integer.class).deliveries("a").close();
        }
        JetStreamManagement api = bare.jetStreamManagement();
        Instant created = api.addOrUpdateConsumer(format.stream(), Format.startingConsumerConfig("abandoned"))
                .getCreationTime()
                .toInstant();
        topic.listen("a", seen::send);
        send(0, 3);
        await(() -> topic.backlog("a").orElseThrow() == 0);
        var pastTheTimeout =
                InstantSource.fixed(created.plus(PATIENT.settings.timeout()).plusMillis(1));
        try (Broker later = new NatsBroker(new Client(bare, PATIENT.settings, pastTheTimeout), () -> {})) {
            later.topic(topicName, Integer.class).send(3);
        }
        assertEquals(range(0, 4), take(seen, 4));
        assertEquals(List.of("a"), api.getConsumerNames(format.stream()));
    }

    @Test
    void aDeadLetterIsKeptThoughItsStreamWasDeleted() throws Exception {
        topic.withRetry(attempt -> Optional.empty()).listen("a", number -> refuse(number));
        bare.jetStreamManagement().deleteStream(format.deadStream());
        topic.send(1);
        assertEquals(1, awaitDeadLetters(topic, 1).getFirst().value());
    }

    /** The interrupt comes as the server gets a request, so now and then the listen wins the race. */
    @ParameterizedTest
    @ValueSource(
            strings = {"$JS.API.STREAM.CREATE.chan1_topic_", "$JS.API.CONSUMER.CREATE.chan1_topic_", "chan1.topic."})
    void anInterruptedListenLeavesAWholeSubscriptionOrNothing(String prefix) throws Exception {
        var tap = bare.subscribe(prefix + topicName + (prefix.contains("CONSUMER") ? ".a" : ""));
        bare.flush(Duration.ofMinutes(1));
        Chan<Boolean> listened = Chan.buffered(1);
        Thread listening = Go.go(() -> {
            try {
                topic.listen("a", seen::send);
                listened.trySend(true);
            } catch (CancellationException interrupted) {
                listened.trySend(false);
            }
        });
        assertNotNull(tap.nextMessage(Duration.ofMinutes(1)));
        listening.interrupt();
        if (!listened.recv()) {
            await(() -> topic.backlog("a").isPresent()
                    || bare.jetStreamManagement().getStreamNames().stream()
                            .noneMatch(name -> name.endsWith(topicName)));
        }
        if (topic.backlog("a").isPresent()) {
            assertNull(bare.jetStreamManagement()
                    .getConsumerInfo(format.stream(), "a")
                    .getConsumerConfiguration()
                    .getDescription());
        } else {
            assertThrows(NoListenersException.class, () -> topic.send(1));
        }
    }
}
