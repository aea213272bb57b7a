package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static dev.chan.nats.ServerFixture.assertFails;
import static dev.chan.pubsub.contract.BrokerFixture.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Envelope;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.SendOutcome;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TypeOf;
import dev.chan.task.WaitGroup;
import io.nats.client.Connection;
import io.nats.client.impl.Headers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a send makes of each answer. A stand-in plays JetStream, since no one server gives them all. */
@Timeout(120)
class AnswersTest {
    private static final String STORED = "{\"stream\":\"chan1_topic_t\",\"seq\":7}";
    private static final String UNCOMMITTED = "{\"stream\":\"chan1_topic_t\",\"seq\":0,\"duplicate\":true}";

    private static NatsServer server;

    private final List<String> ids = new CopyOnWriteArrayList<>();
    private final Map<String, String> api = new ConcurrentHashMap<>();
    private volatile Function<String, String> answerToBody;
    private Connection standIn;

    @BeforeAll
    static void startServer(@TempDir Path folder) throws Exception {
        server = NatsServer.start(folder);
    }

    @AfterAll
    static void stopServer() {
        if (server != null) {
            server.close();
        }
    }

    @BeforeEach
    void playJetStream() throws Exception {
        standIn = ServerFixture.connectBare(server);
        api.putAll(Map.of(
                "$JS.API.INFO", "{}",
                "$JS.API.CONSUMER.NAMES.chan1_topic_t", "{\"total\":1,\"consumers\":[\"a\"]}",
                "$JS.API.CONSUMER.INFO.chan1_topic_t.a", "{\"name\":\"a\",\"config\":{}}",
                "$JS.API.STREAM.INFO.chan1_topic_t", error(404, 10059, "stream not found")));
        standIn.createDispatcher(request -> standIn.publish(
                        request.getReplyTo(), api.get(request.getSubject()).getBytes(UTF_8)))
                .subscribe("$JS.API.>");
        standIn.createDispatcher(message -> {
                    ids.add(message.getHeaders().getFirst("Nats-Msg-Id"));
                    String answer = answerToBody.apply(new String(message.getData(), UTF_8));
                    if (answer != null) {
                        standIn.publish(message.getReplyTo(), answer.getBytes(UTF_8));
                    }
                })
                .subscribe("chan1.topic.t");
        standIn.flush(Duration.ofMinutes(1));
    }

    @AfterEach
    void leave() throws InterruptedException {
        standIn.close();
    }

    private static String error(int status, int code, String text) {
        String coded = code == 0 ? "" : ",\"err_code\":" + code;
        return "{\"error\":{\"code\":" + status + coded + ",\"description\":\"" + text + "\"}}";
    }

    static List<String> tryAgain() {
        return List.of(
                UNCOMMITTED,
                error(409, 10158, "duplicate message id is in process"),
                error(503, 0, "raft: not leader"),
                error(503, 0, "stream is lagging"),
                error(503, 10008, "JetStream system temporarily unavailable"),
                error(500, 10009, "JetStream cluster can not handle request"),
                error(500, 10118, "stream is offline"),
                error(400, 10005, "no suitable peers for placement"),
                error(429, 10167, "too many requests"),
                error(503, 10077, "store is closed"),
                error(503, 10076, "JetStream not enabled"));
    }

    @ParameterizedTest
    @MethodSource("tryAgain")
    void aPassingAnswerIsTriedAgainUnderTheSameId(String answer) throws Exception {
        answerToBody = body -> ids.size() < 3 ? answer : STORED;
        try (Broker broker = NatsBroker.connect(server.url(), PATIENT)) {
            broker.topic("t", Integer.class).send(1);
        }
        assertEquals(Collections.nCopies(3, ids.getFirst()), ids);
    }

    @Test
    void aMessageThatIsNeverCommittedFailsAtTheTimeout() {
        answerToBody = body -> UNCOMMITTED;
        try (Broker broker = ServerFixture.hasty(standIn, PATIENT.withTimeout(Duration.ofSeconds(2)))) {
            assertFails(
                    "tried for 2000 ms", () -> broker.topic("t", Integer.class).send(1));
        }
    }

    @Test
    void noTryOutlastsItsOperation() {
        Deadline soon = Deadline.after(Duration.ofSeconds(1));
        assertEquals(soon, soon.within(Duration.ofDays(1)));
        answerToBody = body -> null;
        var client = new Client(standIn, PATIENT.withTimeout(Duration.ofDays(1)).settings);
        var headers = new Headers().put("Nats-Msg-Id", "1");
        assertFails(
                "tried for 1000 ms",
                () -> client.call(
                        "send", soon, api -> api.publish("chan1_topic_t", "chan1.topic.t", headers, new byte[1])));
    }

    @Test
    void eachMessageOfABatchHasItsOwnAnswer() throws Exception {
        Map<String, String> answers = Map.of(
                "1", error(503, 0, "maximum messages exceeded"),
                "2", error(400, 10054, "message size exceeds maximum allowed"),
                "3", STORED.replace("chan1_topic_t", "other"));
        var tries = new AtomicInteger();
        answerToBody = body ->
                body.equals("4") && tries.incrementAndGet() == 1 ? UNCOMMITTED : answers.getOrDefault(body, STORED);
        try (Broker broker = NatsBroker.connect(server.url(), PATIENT)) {
            var outcomes = broker.topic("t", Integer.class).sendAll(List.of(0, 1, 2, 3, 4));
            assertEquals(
                    List.of(true, false, false, false, true),
                    outcomes.stream().map(SendOutcome::isSent).toList());
            assertTrue(outcomes.get(1).failure().getMessage().contains("the stream is full"));
            assertTrue(outcomes.get(2).failure().getMessage().contains("max_msg_size"));
            assertTrue(outcomes.get(3).failure().getMessage().contains("the stream other"));
        }
        assertEquals(6, ids.size());
    }

    @Test
    void aGracefulCloseWaitsForASendUnderWay() throws Exception {
        answerToBody = body -> ids.size() < 5 ? UNCOMMITTED : STORED;
        try (Broker broker = NatsBroker.connect(server.url(), PATIENT);
                var group = new WaitGroup()) {
            group.go(() -> broker.topic("t", Integer.class).send(1));
            await(() -> !ids.isEmpty());
            assertTrue(broker.closeGracefully(Duration.ofDays(1)));
            group.await();
        }
    }

    @Test
    void aRetryOfWhatNobodyHeardIsNoDuplicate() throws Exception {
        String names = "$JS.API.CONSUMER.NAMES.chan1_topic_t";
        String listening = api.get(names);
        answerToBody = body -> {
            api.put(names, "{\"total\":0,\"consumers\":[]}");
            standIn.publish("$JS.EVENT.ADVISORY.CONSUMER.DELETED.chan1_topic_t.a", new byte[0]);
            return STORED;
        };
        try (Broker broker = NatsBroker.connect(server.url(), PATIENT)) {
            Topic<Envelope<Integer>> topic = broker.topic("t", new TypeOf<Envelope<Integer>>() {});
            Envelope<Integer> order = Envelope.of(1).withId("x");
            assertThrows(NoListenersException.class, () -> topic.send(order));
            api.put(names, listening);
            answerToBody = body -> STORED;
            topic.send(order);
            topic.send(order);
        }
        assertNotEquals("x", ids.get(1));
        assertEquals(List.of("x", ids.get(1), ids.get(1)), ids);
    }
}
