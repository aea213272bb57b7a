package dev.chan.examples;

import static dev.chan.examples.Outputs.outputOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class NameChangesTest {
    private static final List<String> EXPECTED = List.of(
            "directory: Oak is now Java",
            "directory: Mocha is now JavaScript",
            "mailer, catching up: hello, Java",
            "mailer, catching up: hello, JavaScript");

    @Test
    void inMemory() throws Exception {
        assertEquals(EXPECTED, outputOf("name-changes"));
    }

    @Test
    void onNatsTwiceInARow(@TempDir Path store) throws Exception {
        Process server = new ProcessBuilder(natsServer(), "-js", "-a", "127.0.0.1", "-p", "-1", "-sd", store.toString())
                .redirectErrorStream(true)
                .start();
        try {
            String url = awaitUrl(server.inputReader(UTF_8));
            assertEquals(EXPECTED, outputOf("name-changes", url));
            assertEquals(EXPECTED, outputOf("name-changes", url));
        } finally {
            server.destroyForcibly().waitFor();
        }
    }

    private static String awaitUrl(BufferedReader log) throws IOException {
        String url = null;
        for (String line = log.readLine(); line != null; line = log.readLine()) {
            if (line.contains("Listening for client connections on ")) {
                url = "nats://" + line.substring(line.lastIndexOf(' ') + 1);
            } else if (line.endsWith("Server is ready")) {
                return url;
            }
        }
        throw new AssertionError("nats-server ended before it was ready");
    }

    private static String natsServer() {
        Optional<Path> found = Stream.concat(
                        Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1)), Stream.of("/usr/sbin"))
                .map(folder -> Path.of(folder, "nats-server"))
                .filter(Files::isExecutable)
                .findFirst();
        assumeTrue(found.isPresent() || "true".equals(System.getenv("CI")), "nats-server is not installed");
        return found.orElseThrow(() -> new AssertionError("CI needs nats-server"))
                .toString();
    }
}
