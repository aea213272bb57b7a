package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.nats.internal.client.Format;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Topic;
import java.io.BufferedReader;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which ends of a JVM count against the message that its listener had. */
@Timeout(300)
class OrderlyStopTest extends FreshServerFixture {
    @ParameterizedTest
    @ValueSource(strings = {"signal", "signal-and-hook", "exit"})
    void onlyACallThatEndsTheJvmItselfLeavesItsNote(String how) throws Exception {
        try (Broker broker = NatsBroker.connect(server.url(), PATIENT)) {
            Topic<Integer> topic = broker.topic("t", Integer.class);
            try (Deliveries<Integer> first = topic.deliveries("a")) {
                topic.send(1);
                first.chan().recv();
            }
        }
        Process listener = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        OrderlyStopTest.class.getName(),
                        server.url(),
                        how)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try (BufferedReader output = listener.inputReader(UTF_8)) {
            assertEquals("working", output.readLine());
            assertEquals(1, notes());
            if (how.equals("exit")) {
                listener.getOutputStream().close();
            } else {
                listener.toHandle().destroy();
            }
            listener.waitFor();
        } finally {
            listener.destroyForcibly();
        }
        assertEquals(how.equals("exit") ? 1 : 0, notes());
    }

    private long notes() throws Exception {
        return bare.jetStreamManagement()
                .getStreamInfo(Format.NOTES)
                .getStreamState()
                .getMsgCount();
    }

    /** Stays in its call until its input ends, and then exits from there. */
    public static void main(String[] args) throws InterruptedException {
        Broker broker = NatsBroker.connect(args[0], NatsOptions.defaults().withTimeout(Duration.ofMinutes(1)));
        if (args[1].equals("signal-and-hook")) {
            Runtime.getRuntime().addShutdownHook(new Thread(broker::close));
        }
        broker.topic("t", Integer.class)
                .listen("a", value -> {
                    System.out.println("working");
                    System.in.readAllBytes();
                    System.exit(0);
                })
                .done()
                .recvOrNull();
    }
}
