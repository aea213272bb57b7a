package dev.chan.nats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A real nats-server, on a free loopback port that it picks itself and keeps when restarted. */
final class NatsServer implements AutoCloseable {
    private static final Pattern LISTENING = Pattern.compile("client connections on 127\\.0\\.0\\.1:(\\d+)");
    private static final Pattern MONITORING = Pattern.compile("http monitor on 127\\.0\\.0\\.1:(\\d+)");

    private final Path folder;
    private final List<String> flags;
    private int port = -1;
    private Process process;

    private NatsServer(Path folder, List<String> flags) {
        this.folder = folder;
        this.flags = flags;
    }

    static NatsServer withJetStream(Path folder, String... flags) throws Exception {
        return start(
                folder,
                Stream.concat(Stream.of("-js", "-sd", folder.toString()), Stream.of(flags))
                        .toArray(String[]::new));
    }

    /** {@code jetStream} goes inside the configuration's block of that name, and {@code rest} after it. */
    static NatsServer configured(Path folder, String jetStream, String rest, String... flags) throws Exception {
        Path file = Files.createDirectories(folder).resolve("server.conf");
        String store = folder.toString().replace('\\', '/');
        Files.writeString(file, "jetstream {\nstore_dir: \"" + store + "\"\n" + jetStream + "\n}\n" + rest + "\n");
        return start(
                folder,
                Stream.concat(Stream.of("-c", file.toString()), Stream.of(flags))
                        .toArray(String[]::new));
    }

    static NatsServer start(Path folder, String... flags) throws Exception {
        var server = new NatsServer(Files.createDirectories(folder), List.of(flags));
        server.restart();
        return server;
    }

    /** Where the server is missing, this skips the test, or fails it under CI=true. */
    private static String program() {
        String path = Objects.requireNonNullElse(System.getenv("PATH"), "") + File.pathSeparator + "/usr/sbin";
        for (String folder : path.split(File.pathSeparator, -1)) {
            for (String name : List.of("nats-server", "nats-server.exe")) {
                if (Files.isExecutable(Path.of(folder, name))) {
                    return Path.of(folder, name).toString();
                }
            }
        }
        String missing = "nats-server is neither on the PATH nor in /usr/sbin (on Debian: apt-get install nats-server)";
        if (Boolean.parseBoolean(System.getenv("CI"))) {
            return fail(missing + ", and CI=true requires it");
        }
        System.err.println("Skipping a NATS test: " + missing);
        return abort(missing);
    }

    /** Starts the process, and returns when it is ready. */
    void restart() throws Exception {
        List<String> command = new ArrayList<>(List.of(program(), "-a", "127.0.0.1", "-p", Integer.toString(port)));
        command.addAll(flags);
        Path log = folder.resolve("server.log");
        process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            port = awaitPort(log);
        } catch (Exception | AssertionError failure) {
            kill();
            throw failure;
        }
    }

    private int awaitPort(Path log) throws IOException, InterruptedException {
        while (true) {
            String text = Files.readString(log);
            Matcher listening = LISTENING.matcher(text);
            if (listening.find() && text.contains("Server is ready")) {
                return Integer.parseInt(listening.group(1));
            }
            if (!process.isAlive()) {
                fail("nats-server did not start:\n" + Files.readString(log));
            }
            Thread.sleep(10);
        }
    }

    String url() {
        return "nats://127.0.0.1:" + port;
    }

    String url(String credentials) {
        return "nats://" + credentials + "@127.0.0.1:" + port;
    }

    String log() throws IOException {
        return Files.readString(folder.resolve("server.log"));
    }

    /** Whether JetStream there has a leader, in a cluster of this size. It needs {@code --http_port}. */
    boolean hasLeaderAmong(int members) {
        String state = monitor("/jsz");
        return state.contains("\"leader\": ") && state.contains("\"cluster_size\": " + members);
    }

    /** How many messages this server's own replica holds, or -1. It needs {@code --http_port}. */
    long messagesIn(String stream) {
        Matcher count = Pattern.compile("(?s)\"name\": \"" + stream + "\".*?\"messages\": (\\d+)")
                .matcher(monitor("/jsz?streams=true"));
        return count.find() ? Long.parseLong(count.group(1)) : -1;
    }

    /** Empty if the server has ended. */
    private String monitor(String path) {
        try {
            Matcher monitoring = MONITORING.matcher(log());
            assertTrue(monitoring.find(), "the server has no monitoring port");
            URL page =
                    URI.create("http://127.0.0.1:" + monitoring.group(1) + path).toURL();
            try (InputStream in = page.openConnection(Proxy.NO_PROXY).getInputStream()) {
                return new String(in.readAllBytes(), UTF_8);
            }
        } catch (IOException ended) {
            return "";
        }
    }

    /** Makes it fall silent with its sockets open, as a machine does that loses power. */
    void freeze() throws IOException, InterruptedException {
        signal("STOP");
        // The signal takes effect only when the process next gets a processor.
        Path status = Path.of("/proc", Long.toString(process.pid()), "status");
        while (Files.exists(status) && !Files.readString(status).contains("(stopped)")) {
            Thread.sleep(1);
        }
    }

    /** Lets it go on, with the requests that came while it was frozen. */
    void thaw() throws IOException, InterruptedException {
        signal("CONT");
    }

    /** Puts it in lame duck mode, in which it hands over what it leads, and waits until it has ended. */
    void retire() throws IOException, InterruptedException {
        signal("USR2");
        process.waitFor();
    }

    /** Replaces a part of its configuration file, and has it read that again. */
    void reconfigure(String part, String replacement) throws IOException, InterruptedException {
        Path file = folder.resolve("server.conf");
        Files.writeString(file, Files.readString(file).replace(part, replacement));
        signal("HUP");
    }

    /** Publishes any bytes as headers, as a client in another language can, and returns once the stream has answered. */
    void publishRaw(String subject, String headers, String body) throws IOException {
        int headerBytes = headers.getBytes(UTF_8).length;
        try (var socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            String frames = "CONNECT {\"headers\":true,\"verbose\":false}\r\nSUB answer 1\r\nHPUB " + subject
                    + " answer " + headerBytes + " " + (headerBytes + body.getBytes(UTF_8).length) + "\r\n" + headers
                    + body + "\r\n";
            socket.getOutputStream().write(frames.getBytes(UTF_8));
            var answers = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
            String answer = answers.lines()
                    .filter(line -> line.startsWith("{"))
                    .findFirst()
                    .orElseThrow();
            assertFalse(answer.contains("error"), answer);
        }
    }

    private void signal(String name) throws IOException, InterruptedException {
        if (new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .waitFor()
                != 0) {
            fail("could not send " + name + " to nats-server");
        }
    }

    /** An orderly stop, in which the server writes all its state. */
    void stop() throws InterruptedException {
        process.destroy();
        process.waitFor();
    }

    /** {@code kill -9}. */
    void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        kill();
    }
}
