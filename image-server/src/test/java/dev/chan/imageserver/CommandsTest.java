package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.WaitGroup;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The two commands, run in this JVM. */
class CommandsTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    @TempDir
    Path folder;

    private Path file;

    @BeforeEach
    void writeAnEarlierFile() throws IOException {
        file = Files.writeString(folder.resolve("5.png"), "earlier");
    }

    @Test
    void theClientReplacesAnEarlierFileAndLeavesNothingElse() throws IOException {
        try (var server = new TestServer()) {
            client(server.port, "5").assertFinished();
        }
        Boards.assertEveryPixel(5, Files.readAllBytes(file));
        assertEquals(List.of(file), files());
    }

    @Test
    void theClientWritesThroughALink() throws IOException {
        Path link = Files.createSymbolicLink(folder.resolve("link.png"), file);
        try (var server = new TestServer()) {
            client(server.port, "5", "--output", link.toString()).assertFinished();
        }
        assertTrue(Files.isSymbolicLink(link));
        assertArrayEquals(Checkerboard.png(5), Files.readAllBytes(file));
    }

    @Test
    void theServersRefusalIsPassedOn() throws IOException {
        try (var server = new TestServer()) {
            assertHarmless(client(server.port, "1001"), "size must be a whole number from 1 to 1000, got \"1001\"");
        }
    }

    @Test
    void aServerThatIsDownIsReported() throws IOException {
        try (var notListening = new Socket()) {
            notListening.bind(new InetSocketAddress(LOOPBACK, 0));
            assertHarmless(client(notListening.getLocalPort(), "5"), "is the server running?");
        }
    }

    @Test
    void aSilentServerIsGivenUpOn() throws IOException {
        try (var silent = new ServerSocket(0, 1, LOOPBACK)) {
            assertHarmless(client(silent.getLocalPort(), "5", "--timeout-ms", "500"), "silent for 500 ms");
        }
    }

    @Test
    void aReplyCutShortAnywhereIsNotKept() throws Exception {
        byte[] png = Checkerboard.png(5);
        for (int length : new int[] {1, 8, 20, 33, png.length / 2, png.length - 12, png.length - 1}) {
            assertHarmless(answeredWith(Arrays.copyOf(png, length)), "cut short");
        }
        assertHarmless(answeredWith(new byte[0]), "without a reply");
    }

    @Test
    void aDamagedReplyIsNotKept() throws Exception {
        for (int at : new int[] {1, 8, 20}) {
            byte[] png = Checkerboard.png(5);
            png[at] ^= (byte) 0x80;
            assertHarmless(answeredWith(png), "is damaged");
        }
    }

    @Test
    void anotherKindOfServerIsReportedAndItsTextEscaped() throws Exception {
        assertHarmless(
                answeredWith("220 mail\r\n".getBytes(UTF_8)), "is not an image server: it answered \"220 mail\"");
        assertHarmless(answeredWith("ERROR \033[2J\nmore".getBytes(UTF_8)), "refused: \\x1b[2J");
    }

    @Test
    void anImpossibleOutputIsReportedBeforeAsking() throws IOException {
        try (var server = new TestServer()) {
            assertHarmless(client(server.port, "5", "--output", folder.toString()), "it is a folder");
            assertHarmless(client(server.port, "5", "--output", folder + "/no/5.png"), "there is no folder");
            assertEquals(List.of(), server.log.holding("generating"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "0", "-3", "5.5", "5x5", "5\n6", "@5.png", "123456789012345678901234567890"})
    void theClientRefusesABadSizeItself(String size) throws IOException {
        try (var server = new TestServer()) {
            client(server.port, size).assertFailed(2, "size must be a whole number from 1");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    server --port 65536                                 | --port must be from 0 to 65535, got 65536
                    server --port x                                     | --port
                    server --port 0 --min-delay-ms 9 --max-delay-ms 8   | --min-delay-ms (at most --max-delay-ms) must be from 0 to 8, got 9
                    server --port 0 --max-delay-ms -1                   | --max-delay-ms must be 0 or more, got -1
                    server --port 0 --max-size 0                        | --max-size must be from 1 to 50000, got 0
                    server --port 0 --max-connections 0                 | --max-connections must be from 1
                    server --port 0 --colour                            | Unknown option
                    client 5 --port 0                                   | --port must be from 1 to 65535, got 0
                    client                                              | Missing required parameter
                    """)
    void aBadOptionIsNamed(String arguments, String message) {
        run(arguments.split(" ", -1)).assertFailed(2, message);
    }

    @Test
    void aTakenPortIsReported() throws IOException {
        try (var taken = new ServerSocket(0, 1, LOOPBACK)) {
            String port = String.valueOf(taken.getLocalPort());
            run("server", "--port", port).assertFailed(1, "cannot listen on 127.0.0.1:" + port);
        }
    }

    @Test
    void theDefaultsAreThoseDocumented() {
        var server = new ServerCommand();
        assertEquals(
                List.of(8000, "127.0.0.1", 0, 5000, 1000, 20_000),
                List.<Object>of(
                        server.port,
                        server.host,
                        server.minDelay,
                        server.maxDelay,
                        server.maxSize,
                        server.maxConnections));
        var client = new ClientCommand();
        assertEquals("localhost:8000", client.host + ":" + client.port);
    }

    private Outcome answeredWith(byte[] reply) throws Exception {
        try (var listener = new ServerSocket(0, 1, LOOPBACK);
                var group = new WaitGroup()) {
            group.go(() -> {
                try (Socket socket = listener.accept()) {
                    assertArrayEquals(
                            "5\n".getBytes(UTF_8), socket.getInputStream().readNBytes(2));
                    socket.getOutputStream().write(reply);
                }
            });
            Outcome outcome = client(listener.getLocalPort(), "5");
            group.await();
            return outcome;
        }
    }

    private void assertHarmless(Outcome outcome, String message) throws IOException {
        outcome.assertFailed(1, message);
        assertEquals("earlier", Files.readString(file));
        assertEquals(List.of(file), files());
    }

    private List<Path> files() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.toList();
        }
    }

    private Outcome client(int port, String... arguments) {
        var common = Stream.of("client", "--host", "127.0.0.1", "--port", "" + port, "--output", file.toString());
        return run(Stream.concat(common, Stream.of(arguments)).toArray(String[]::new));
    }

    private static Outcome run(String... arguments) {
        var out = new StringWriter();
        var err = new StringWriter();
        int exitCode = Main.commandLine()
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(err, true))
                .execute(arguments);
        return new Outcome(exitCode, out.toString(), err.toString());
    }
}
