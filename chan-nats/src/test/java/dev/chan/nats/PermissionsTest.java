package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static dev.chan.nats.ServerFixture.assertFails;
import static dev.chan.pubsub.contract.BrokerFixture.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.ChanClosedException;
import dev.chan.nats.internal.admin.Trimmer;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Format;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import io.nats.client.Connection;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class PermissionsTest {
    /** The list in docs/nats.md. */
    private static final String NEEDED = """
            publish: ["chan1.>", "$JS.ACK.>", "$JS.API.INFO", "$JS.API.STREAM.INFO.*", "$JS.API.STREAM.CREATE.*",
              "$JS.API.STREAM.DELETE.*", "$JS.API.STREAM.MSG.GET.*", "$JS.API.STREAM.MSG.DELETE.*",
              "$JS.API.CONSUMER.NAMES.*", "$JS.API.CONSUMER.INFO.*.*", "$JS.API.CONSUMER.CREATE.*.*",
              "$JS.API.CONSUMER.DELETE.*.*", "$JS.API.CONSUMER.MSG.NEXT.*.*"]
            subscribe: ["_INBOX.>", "$JS.EVENT.ADVISORY.CONSUMER.DELETED.>"]""";

    @TempDir
    Path folder;

    private NatsServer serverWhereTheUserHas(String permissions) throws Exception {
        return NatsServer.configured(
                folder,
                "",
                "authorization { users: [{user: admin, password: p}, {user: u, password: p, permissions: {\n"
                        + permissions + "\n}}] }");
    }

    private static Broker as(String user, NatsServer server) {
        return NatsBroker.connect(server.url(user + ":p"), PATIENT);
    }

    @Test
    void thePermissionsInTheManualAreEnough() throws Exception {
        try (var log = new CapturedLog();
                NatsServer server = serverWhereTheUserHas(NEEDED);
                Broker broker = as("u", server)) {
            Topic<Integer> topic = broker.topic("t", Integer.class).withRetry(attempt -> Optional.empty());
            try (Deliveries<Integer> deliveries = topic.deliveries("a")) {
                topic.send(1);
                deliveries.chan().recv().nack(new Exception());
                assertTrue(topic.redeliver(topic.deadLetters().findFirst().orElseThrow()));
                deliveries.chan().recv().ack();
            }
            await(() -> topic.backlog("a").orElseThrow() == 0);
            assertTrue(topic.deleteSubscription("a"));
            assertEquals(0, log.count("Permissions"));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "$JS.API.INFO",
                "$JS.API.STREAM.CREATE.>",
                "$JS.API.CONSUMER.CREATE.>",
                "chan1.topic.>",
                "$JS.API.CONSUMER.MSG.NEXT.>",
                "$JS.ACK.>"
            })
    void aListenNamesTheSubjectThatIsDeniedAndLeavesNothing(String subject) throws Exception {
        try (NatsServer server = serverWhereTheUserHas("publish: { deny: \"" + subject + "\" }")) {
            assertFails(
                    "lacks a permission (Permissions Violation for Publish to \"" + subject.replace(">", ""), () -> {
                        try (Broker broker = as("u", server)) {
                            broker.topic("t", Integer.class).deliveries("a");
                        }
                    });
            Connection admin = ServerFixture.connectBare(server.url("admin:p"));
            try {
                assertEquals(List.of(), admin.jetStreamManagement().getStreamNames());
            } finally {
                admin.close();
            }
        }
    }

    @Test
    void aDeniedInboxIsNamed() throws Exception {
        try (NatsServer server = serverWhereTheUserHas("subscribe: { deny: \"_INBOX.>\" }")) {
            assertFails("Subscription to \"_INBOX.", () -> as("u", server));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"$JS.API.CONSUMER.MSG.NEXT.", "$JS.ACK."})
    void aListenerOfAnExistingSubscriptionFailsWithTheSubject(String subject) throws Exception {
        try (NatsServer server = serverWhereTheUserHas("publish: { deny: \"" + subject + ">\" }");
                Broker admin = as("admin", server);
                Broker broker = as("u", server)) {
            admin.topic("t", Integer.class).deliveries("a").close();
            Topic<Integer> topic = broker.topic("t", Integer.class);
            topic.send(1);
            Subscription listener = topic.listen("a", number -> {});
            String why = assertThrows(ChanClosedException.class, listener.done()::recvOrNull)
                    .getCause()
                    .getMessage();
            assertTrue(why.contains("Publish to \"" + subject), why);
        }
    }

    @Test
    void aSenderThatMayNotHearOfDeletionsStillDropsNothing() throws Exception {
        try (var log = new CapturedLog();
                NatsServer server = serverWhereTheUserHas("subscribe: \"_INBOX.>\"");
                Broker admin = as("admin", server);
                Broker broker = as("u", server)) {
            admin.topic("t", Integer.class).deliveries("a").close();
            Topic<Integer> topic = broker.topic("t", Integer.class);
            topic.send(1);
            admin.topic("t", Integer.class).deleteSubscription("a");
            assertThrows(NoListenersException.class, () -> topic.send(2));
            assertEquals(1, log.count("which is slower"));
        }
    }

    @Test
    void aUserWhoMayNotSeeTheStreamDoesNotKeepAsking() throws Exception {
        try (NatsServer server = serverWhereTheUserHas("publish: { deny: \"$JS.API.STREAM.INFO.>\" }")) {
            Connection connection = ServerFixture.connectBare(server.url("u:p"));
            try {
                var client = new Client(connection, PATIENT.settings);
                var trimmer = new Trimmer(client, Format.of("t"));
                assertFalse(trimmer.trim(client.newDeadline()));
                connection.flush(PATIENT.settings.timeout());
                long errors = connection.getStatistics().getErrs();
                assertTrue(errors > 0);
                assertFalse(trimmer.trim(client.newDeadline()));
                connection.flush(PATIENT.settings.timeout());
                assertEquals(errors, connection.getStatistics().getErrs());
            } finally {
                connection.close();
            }
        }
    }
}
