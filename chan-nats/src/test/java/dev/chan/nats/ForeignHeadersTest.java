package dev.chan.nats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.chan.ChanClosedException;
import dev.chan.nats.internal.client.Client;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.NonRetryableException;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TypeOf;
import io.nats.client.Connection;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Headers that the server passes on, and that jnats by itself cannot read. */
class ForeignHeadersTest extends ServerFixture {
    private static final String ACCENTED = "NATS/1.0\r\nNats-Msg-Id: Müller-1\r\nGröße: 2\r\nGröße: ½\r\n\r\n";
    private static final String LIKE_A_STATUS = "NATS/1.0 503\r\n\r\n";

    @ParameterizedTest
    @ValueSource(strings = {ACCENTED, LIKE_A_STATUS, "junk", "NATS/1.0\r\nno colon\r\n\r\n", "NATS/1.0\na b: \1\n"})
    void theMessageIsDeliveredAndSoIsTheNext(String headers) throws Exception {
        topic.listen("a", seen::send);
        server.publishRaw("chan1.topic." + topicName, headers, "1");
        topic.send(2);
        assertEquals(List.of(1, 2), take(seen, 2));
    }

    @Test
    void accentsArriveAsTheyWereSentAndSurviveInADeadLetter() throws Exception {
        Topic<Envelope<Integer>> envelopes = broker.topic(topicName, new TypeOf<Envelope<Integer>>() {});
        var deliveries = envelopes.deliveries("a").chan();
        server.publishRaw("chan1.topic." + topicName, ACCENTED, "1");

        Delivery<Envelope<Integer>> delivery = deliveries.recv();
        assertEquals("Müller-1", delivery.value().id());
        assertEquals(Map.of("Größe", "2, ½"), delivery.value().headers());
        delivery.nack(new NonRetryableException("no"));
        assertEquals(delivery.value(), awaitDeadLetters(envelopes, 1).getFirst().value());
    }

    @Test
    void suchADeadLetterHidesNoOtherAndCanBeDiscarded() throws Exception {
        topic.deliveries("a").close();
        server.publishRaw("chan1.dead." + topicName, "NATS/1.0\r\nChan-Error: zu groß\r\n\r\n", "1");
        server.publishRaw("chan1.dead." + topicName, "junk", "2");
        assertEquals(List.of(1, 2), topic.deadLetters().map(DeadLetter::value).toList());
        assertEquals("zu groß", topic.deadLetters().findFirst().orElseThrow().error());
        assertTrue(topic.deadLetters().allMatch(topic::discard));
    }

    @ParameterizedTest
    @ValueSource(strings = {ACCENTED, LIKE_A_STATUS})
    void onAConnectionWithJnatsDefaultsTheListenerFailsAndNamesTheCause(String headers) throws Exception {
        Connection own = connectBare(server);
        try (Broker unchecked = hasty(own, NatsOptions.defaults())) {
            Subscription listener = unchecked.topic(topicName, Integer.class).listen("a", seen::send);
            server.publishRaw("chan1.topic." + topicName, headers, "1");

            assumeTrue(!headers.equals(LIKE_A_STATUS) || isStoredAsAStatus(), "this server removes a status itself");
            String cause = assertThrows(ChanClosedException.class, listener.done()::recvOrNull)
                    .getCause()
                    .getMessage();
            assertTrue(cause.contains("cannot read the headers") && cause.contains("connectionOptions"), cause);
            assertEquals(
                    OptionalLong.of(1),
                    unchecked.topic(topicName, Integer.class).backlog("a"));
        } finally {
            own.close();
        }
    }

    private boolean isStoredAsAStatus() {
        return new Client(bare, PATIENT.settings)
                .call("look", api -> api.message("chan1_topic_" + topicName, 2))
                .filter(stored -> new String(stored.rawHeaders(), UTF_8).equals(LIKE_A_STATUS))
                .isPresent();
    }
}
