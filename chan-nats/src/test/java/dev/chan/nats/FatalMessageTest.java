package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.nats.internal.consume.CrashGuard;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Topic;
import io.nats.client.Connection;
import io.nats.client.api.ConsumerConfiguration;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A message that kills its listener's JVM. */
@Timeout(300)
class FatalMessageTest {
    private static final int FATAL = 40;
    private static final int MESSAGES = 80;
    private static final int KILLED = 66;

    @TempDir
    Path folder;

    /** With several listeners, the slow neighbours of the fatal message are in mid-call when it strikes. */
    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void itBecomesADeadLetterAndItsNeighboursDoNot(int listeners) throws Exception {
        Path handled = Files.createFile(folder.resolve("handled"));
        try (NatsServer server = NatsServer.withJetStream(folder);
                Broker broker = NatsBroker.connect(server.url(), PATIENT.withAckWait(Duration.ofHours(1)))) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            topic.deliveries("a").close();
            topic.sendAll(IntStream.range(0, MESSAGES).boxed().toList());
            int deaths = 0;
            while (runListeners(server, listeners, handled) == KILLED) {
                deaths++;
                assertTrue(deaths <= 1 + CrashGuard.FATAL_CALLS, "it has killed too often");
                shortenAckWait(server);
            }

            assertEquals(1 + CrashGuard.FATAL_CALLS, deaths);
            List<DeadLetter<Integer>> letters = topic.deadLetters().toList();
            assertEquals(List.of(FATAL), letters.stream().map(DeadLetter::value).toList());
            assertTrue(
                    letters.getFirst().error().contains("process ended"),
                    letters.getFirst().error());
            assertEquals(MESSAGES - 1, Set.copyOf(Files.readAllLines(handled)).size());
        }
    }

    @Test
    void aMessageThatOutlivesManyClosedBrokersIsNotCondemned() throws Exception {
        try (NatsServer server = NatsServer.withJetStream(folder)) {
            for (int attempt = 1; attempt <= 2 * CrashGuard.FATAL_CALLS; attempt++) {
                try (Broker broker = NatsBroker.connect(server.url(), PATIENT)) {
                    Topic<Integer> topic = broker.topic("t", Integer.class);
                    Deliveries<Integer> deliveries = topic.deliveries("a");
                    if (attempt == 1) {
                        topic.send(1);
                    }
                    assertEquals(attempt, deliveries.chan().recv().attempt());
                }
            }
        }
    }

    /**
     * Only after the first death. If a stall let the fatal message come back before its first call, that call would be
     * counted too, and there would be one death fewer.
     */
    private static void shortenAckWait(NatsServer server) throws Exception {
        Connection bare = ServerFixture.connectBare(server);
        try {
            var api = bare.jetStreamManagement();
            var config = api.getConsumerInfo("chan1_topic_t", "a").getConsumerConfiguration();
            api.addOrUpdateConsumer(
                    "chan1_topic_t",
                    ConsumerConfiguration.builder(config)
                            .ackWait(Duration.ofMillis(500))
                            .build());
        } finally {
            bare.close();
        }
    }

    private static int runListeners(NatsServer server, int listeners, Path handled) throws Exception {
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-cp",
                        System.getProperty("java.class.path"),
                        FatalMessageTest.class.getName(),
                        server.url(),
                        Integer.toString(listeners),
                        handled.toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try {
            return process.waitFor();
        } finally {
            process.destroyForcibly();
        }
    }

    /** Listens until the backlog is gone. */
    public static void main(String[] args) throws Exception {
        try (Broker broker = NatsBroker.connect(args[0], NatsOptions.defaults().withTimeout(Duration.ofMinutes(1)))) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            for (int i = 0; i < Integer.parseInt(args[1]); i++) {
                topic.listen("a", number -> {
                    if (number == FATAL) {
                        Runtime.getRuntime().halt(KILLED);
                    }
                    if (Math.abs(number - FATAL) == 1) {
                        Thread.sleep(300);
                    }
                    Files.writeString(Path.of(args[2]), number + "\n", StandardOpenOption.APPEND);
                });
            }
            while (topic.backlog("a").orElseThrow() > 0) {
                Thread.sleep(50);
            }
        }
    }
}
