package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerVersion;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.SendOutcome;
import dev.chan.task.WaitGroup;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamState;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A stream at its max_bytes refuses the new and keeps the old. A message here takes about 100 bytes, and an old server
 * evicts when it lacks less than 50 of them, so the limits are a quarter of a message apart.
 */
class MaxBytesTest extends ServerFixture {
    private final Format format = Format.of(topicName);

    private void createWith(long maxBytes) {
        try (Broker creator = NatsBroker.connect(server.url(), PATIENT.withMaxBytes(maxBytes))) {
            creator.topic(topicName, Integer.class).deliveries("a").close();
        }
    }

    private static StreamState stateOf(String stream) throws Exception {
        return bare.jetStreamManagement().getStreamInfo(stream).getStreamState();
    }

    private static void assertFull(RuntimeException failure) {
        assertTrue(failure.getMessage().matches(".*the stream is full.*max_bytes.*"), failure.getMessage());
    }

    @ParameterizedTest
    @ValueSource(ints = {1000, 1025, 1050, 1075})
    void aBatchKeepsWhatItAcceptedAndReadingMakesRoom(int maxBytes) throws Exception {
        createWith(maxBytes);
        List<SendOutcome<Integer>> outcomes = topic.sendAll(range(10, 40));
        int sent = (int) outcomes.stream().filter(SendOutcome::isSent).count();
        assertEquals(sent, stateOf(format.stream()).getMsgCount());
        assertTrue(sent >= 8, "sent " + sent);
        outcomes.subList(sent, outcomes.size()).forEach(outcome -> assertFull(outcome.failure()));

        topic.listen("a", seen::send);
        assertEquals(range(10, 10 + sent), take(seen, sent));
        await(() -> stateOf(format.stream()).getMsgCount() == 0);
        topic.send(99);
        assertEquals(99, seen.recv());
    }

    @ParameterizedTest
    @ValueSource(ints = {1000, 1025, 1050, 1075})
    void sendersAtOnceKeepWhatTheyAccepted(int maxBytes) throws Exception {
        createWith(maxBytes);
        List<Integer> accepted = new CopyOnWriteArrayList<>();
        try (var group = new WaitGroup()) {
            for (int number : range(10, 40)) {
                group.go(() -> {
                    try {
                        topic.send(number);
                        accepted.add(number);
                    } catch (BrokerException refused) {
                        assertFull(refused);
                    }
                });
            }
            group.await();
        }
        assertFalse(accepted.isEmpty());
        assertEquals(accepted.size(), stateOf(format.stream()).getMsgCount());
    }

    @Test
    void aProbeThatDoesNotFitEvictsNothing() throws Exception {
        createWith(1000);
        topic.sendAll(range(10, 15));
        limit(format.stream(), stateOf(format.stream()).getByteCount() + 50);
        assertFails("max_bytes", () -> topic.deliveries("b"));
        assertEquals(5, stateOf(format.stream()).getMsgCount());
        assertEquals(List.of("a"), bare.jetStreamManagement().getConsumerNames(format.stream()));
    }

    @Test
    void aDeadLetterThatDoesNotFitEvictsNoOther() throws Exception {
        try (Deliveries<Integer> deliveries =
                topic.withRetry(attempt -> Optional.empty()).deliveries("a")) {
            topic.send(1);
            deliveries.chan().recv().nack(new Exception());
            limit(format.deadStream(), 2 * stateOf(format.deadStream()).getByteCount() - 10);
            topic.send(2);
            deliveries.chan().recv().nack(new Exception());
        }
        assertEquals(List.of(1), topic.deadLetters().map(DeadLetter::value).toList());
        await(() -> topic.backlog("a").orElseThrow() == 1);
    }

    private static void limit(String stream, long maxBytes) throws Exception {
        var api = bare.jetStreamManagement();
        api.updateStream(StreamConfiguration.builder(api.getStreamInfo(stream).getConfiguration())
                .maxBytes(maxBytes)
                .build());
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 50, 1L << 60})
    void aLimitThatCannotWorkIsNamedAndLeavesNothing(long maxBytes) throws Exception {
        assertFails(maxBytes < 100 ? "max_bytes" : "max_file_store", () -> createWith(maxBytes));
        assertTrue(bare.jetStreamManagement().getStreamNames().stream().noneMatch(name -> name.endsWith(topicName)));
    }

    @Test
    void aServerThatEvictsIsWarnedOfOnceAndNoOtherIs() throws Exception {
        createWith(1000);
        try (var log = new CapturedLog()) {
            send(0, 3);
            assertEquals(
                    ServerVersion.isBefore(bare.getServerInfo().getVersion(), 2, 10, 5) ? 1 : 0,
                    log.count("can evict messages from " + format.stream()));
        }
    }
}
