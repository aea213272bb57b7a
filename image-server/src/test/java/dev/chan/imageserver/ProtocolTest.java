package dev.chan.imageserver;

import static dev.chan.imageserver.TestServer.LONG;
import static dev.chan.imageserver.TestServer.SHORT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What each kind of request is answered with, over real sockets. */
class ProtocolTest {
    private static final String RULE = "ERROR size must be a whole number from 1 to 1000, got ";

    @AutoClose
    private final TestServer server;

    ProtocolTest() throws IOException {
        server = new TestServer();
    }

    @ParameterizedTest
    @ValueSource(strings = {"5\n", "5\r\n", " 5 \n", "\t5\n", "05\n", "+5\n", "\ufeff5\n", "5\u00a0\n"})
    void everySpellingGetsTheSameImage(String request) throws IOException {
        assertArrayEquals(Checkerboard.png(5), server.send(request).reply());
    }

    @Test
    void aHalfCloseEndsTheSize() throws IOException {
        Boards.assertEveryPixel(5, server.send("5").halfClose().reply());
    }

    @Test
    void theLimitItselfIsServed() throws IOException {
        assertArrayEquals(Checkerboard.png(1000), server.send("1000\n").reply());
    }

    @Test
    void aPauseDoesNotEndTheSize() throws IOException {
        Wire client = server.send("1");
        client.socket().setSoTimeout(300);
        assertThrows(SocketTimeoutException.class, client.socket().getInputStream()::read);
        client.socket().setSoTimeout(0);
        assertArrayEquals(Checkerboard.png(12), client.send("2\n").reply());
    }

    @Test
    void aSizeLeftUnendedIsToldToEndWithANewline() throws IOException {
        assertTrue(Limits.of(1, 1).toFinish().compareTo(Duration.ofSeconds(5)) < 0);
        try (var hasty = new TestServer(new Limits(1000, 10, LONG, SHORT, LONG, LONG, LONG), Checkerboard::draw)) {
            assertEquals(
                    "ERROR timed out: send a whole number from 1 to 1000 and end the size with a newline, got \"5\"\n",
                    hasty.send("5").text());
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "0",
                "-3",
                "5.5",
                "5x5",
                "abc",
                "5 5",
                "1e2",
                "٥",
                "1001",
                "4294967301",
                "123456789012345678901234567890"
            })
    void aBadSizeIsToldTheCauseAndTheRange(String size) throws IOException {
        assertEquals(RULE + '"' + size + "\"\n", server.send(size + "\n").text());
        assertEquals(List.of(), server.log.holding("generating"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "\n", " \r\n"})
    void anEmptyRequestIsToldSo(String request) throws IOException {
        assertEquals(RULE + "nothing\n", server.send(request).halfClose().text());
    }

    @Test
    void aMegabyteWithoutANewlineIsRefusedWithoutWaitingForItsEnd() throws IOException {
        assertEquals(
                "ERROR the request is too long: send only a whole number from 1 to 1000 and a newline, got \""
                        + "7".repeat(40) + "\"...\n",
                server.send("7".repeat(1 << 20)).text());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 300, 100_000, 16_000_000})
    void bytesAfterTheSizeDoNotCutTheReply(int extra) throws IOException {
        assertArrayEquals(
                Checkerboard.png(1000),
                server.send("1000\n" + "x".repeat(extra)).reply());
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1000})
    void aBrowserIsToldHowToAsk(int pathLength) throws IOException {
        var page = URI.create("http://127.0.0.1:" + server.port + "/" + "a".repeat(pathLength));
        var http = (HttpURLConnection) page.toURL().openConnection(Proxy.NO_PROXY);
        assertEquals(400, http.getResponseCode());
        assertEquals("text/plain; charset=utf-8", http.getContentType());
        try (var body = http.getErrorStream()) {
            assertEquals(
                    "ERROR this is not a web server: run ./client.sh 5, or connect over plain TCP and send"
                            + " a whole number from 1 to 1000 and a newline\n",
                    new String(body.readAllBytes(), UTF_8));
        }
    }

    @Test
    void controlCharactersAreEscapedInTheReplyAndTheLog() throws Exception {
        String escaped = "\"\\x1b[2J\\x0d\\x00\\x85\\u{202e}\\\"\\\\x\"";
        assertEquals(
                RULE + escaped + "\n",
                server.send("\033[2J\r\0\u0085\u202e\"\\x\n").text());
        assertTrue(server.log.await("refused").endsWith(escaped));
    }

    @Test
    void aClientCannotForgeAGenerationInTheLog() throws Exception {
        assertEquals(
                RULE + "\"generating size=5\"\n",
                server.send("generating size=5\n").text());
        server.log.await("refused");
        assertEquals(List.of(), server.log.holding("generating size=5"));
    }
}
