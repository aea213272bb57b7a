package dev.chan.examples.dispatcher;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The service in a JVM of its own, which gets a real SIGTERM while its clients are sending more than it can deliver. */
@Timeout(120)
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "it has no SIGTERM")
class SigtermTest {
    private static final int MAX_REQUESTS = 20_000;
    private static final List<String> PATHS =
            List.of("/normal/a", "/normal/b", "/normal/c", "/normal/d", "/normal/down", "/urgent/e");

    private final Queue<Long> accepted = new ConcurrentLinkedQueue<>();
    private final Chan<Void> full = Chan.unbuffered();

    @Test
    void everyAcceptedWebhookIsEitherReceivedOrListed(@TempDir Path folder) throws Exception {
        Path errors = folder.resolve("errors");
        Process service = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        Service.class.getName(),
                        "0",
                        "6")
                .redirectError(errors.toFile())
                .start();
        List<String> lines = new ArrayList<>();
        try (BufferedReader output = service.inputReader();
                HttpClient client = Loopback.newClient()) {
            URI uri = URI.create(output.readLine().replace("listening on ", ""));
            Thread reader = Thread.ofPlatform().start(() -> output.lines().forEach(lines::add));
            WaitGroup.run(Context.background(), group -> {
                for (String path : PATHS) {
                    group.go(() -> sendUntilStopped(client, uri.resolve(path)));
                }
                full.recvOrNull();
                // Unlike Process.destroy, this leaves the output open.
                assertTrue(service.toHandle().destroy());
            });
            assertEquals(128 + 15, service.waitFor());
            reader.join();
        } finally {
            service.destroyForcibly();
        }

        assertFalse(Files.readString(errors).contains("Exception"), Files.readString(errors));
        assertEquals("stopped", lines.getLast());
        List<Long> received = ids(lines, "received ", "");
        assertFalse(received.isEmpty());
        assertFalse(ids(lines, "undelivered STOPPED ", "").isEmpty());
        assertEquals(
                accepted.stream().sorted().toList(),
                Stream.of(received, ids(lines, "undelivered STOPPED ", ""), ids(lines, "undelivered FAILED ", ""))
                        .flatMap(List::stream)
                        .sorted()
                        .toList());
        for (String path : PATHS) {
            List<Long> ofOne = ids(lines, "received ", " " + path.substring(path.lastIndexOf('/') + 1));
            assertEquals(ofOne.stream().sorted().toList(), ofOne, path);
        }
    }

    private void sendUntilStopped(HttpClient client, URI uri) throws IOException, InterruptedException {
        var request = HttpRequest.newBuilder(uri).POST(BodyPublishers.noBody()).build();
        for (int i = 0; i < MAX_REQUESTS; i++) {
            HttpResponse<String> response = client.send(request, BodyHandlers.ofString());
            switch (response.statusCode()) {
                case 202 -> accepted.add(Long.valueOf(response.body().strip()));
                case 429 -> full.close();
                default -> {
                    assertEquals(503, response.statusCode());
                    return;
                }
            }
        }
        throw new AssertionError("the service never began to stop");
    }

    private static List<Long> ids(List<String> lines, String prefix, String suffix) {
        return lines.stream()
                .filter(line -> line.startsWith(prefix) && line.endsWith(suffix))
                .map(line -> Long.valueOf(line.substring(prefix.length()).split(" ", 2)[0]))
                .toList();
    }
}
