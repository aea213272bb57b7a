package dev.chan.bench.topics;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A nats-server with JetStream, on a free loopback port and in a temporary folder. */
record NatsServer(Process process, Path folder, String url) {
    private static final Path DEBIAN = Path.of("/usr/sbin/nats-server");
    private static final Pattern READY =
            Pattern.compile("client connections on (127\\.0\\.0\\.1:\\d+).*Server is ready", Pattern.DOTALL);

    static NatsServer start() throws IOException, InterruptedException {
        Path folder = Files.createTempDirectory("chan-nats");
        Path log = folder.resolve("server.log");
        String program = isOnPath() || !Files.isExecutable(DEBIAN) ? "nats-server" : DEBIAN.toString();
        Process process = new ProcessBuilder(program, "-js", "-sd", folder.toString(), "-a", "127.0.0.1", "-p", "-1")
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        // JMH runs no tear-down after a failure.
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        while (process.isAlive()) {
            Matcher ready = READY.matcher(Files.readString(log));
            if (ready.find()) {
                return new NatsServer(process, folder, "nats://" + ready.group(1));
            }
            Thread.sleep(10);
        }
        throw new IOException("nats-server did not start:\n" + Files.readString(log));
    }

    private static boolean isOnPath() {
        return Stream.of(Objects.requireNonNullElse(System.getenv("PATH"), "").split(File.pathSeparator, -1))
                .anyMatch(folder -> Files.isExecutable(Path.of(folder, "nats-server")));
    }

    void stop() throws IOException, InterruptedException {
        process.destroyForcibly().waitFor();
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }
}
