package dev.chan.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/** A real nats-server on a free loopback port. */
final class LocalNats implements AutoCloseable {
    private final Process server;
    private final String url;

    LocalNats(Path store) throws IOException {
        server = new ProcessBuilder(natsServer(), "-js", "-a", "127.0.0.1", "-p", "-1", "-sd", store.toString())
                .redirectErrorStream(true)
                .start();
        url = awaitUrl(server.inputReader(UTF_8));
    }

    String url() {
        return url;
    }

    @Override
    public void close() {
        server.destroyForcibly().onExit().join();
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
